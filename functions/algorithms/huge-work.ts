/** Work that grows with the squares of the degrees can dwarf a small graph, and the degrees show it beforehand. */
import type { Run } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import type { Graph } from '../graph/graph.ts';
import { formatCount } from '../program/numbers.ts';

/** Of one core. */
const HUGE_SECONDS = 120;

export interface PathWork {
  /** The subject of the warning. */
  readonly name: string;
  /** Rough, on one core. */
  readonly pathsPerSecond: number;
  /** A sentence. */
  readonly cheaper: string;
}

const pathsThrough = (degree: number): number => (degree * (degree - 1)) / 2;

/** A lower bound, since a bin of the histogram is named by its least degree. */
function pathsOfTwoEdges({ degrees = {}, maxDegree }: Graph): number {
  const binned = sum(Object.entries(degrees).map(([degree, count]) => count * pathsThrough(Number(degree))));
  return Math.max(binned, pathsThrough(maxDegree));
}

/** For work that visits every path of two edges. Call it before the first superstep. */
export function warnOfManyPaths(run: Run, graph: Graph, { name, pathsPerSecond, cheaper }: PathWork): void {
  const paths = pathsOfTwoEdges(graph);
  if (paths < HUGE_SECONDS * pathsPerSecond) return;
  run.warn(
    `${name} has huge work on this graph: it visits every path of two edges, and the degrees, of up to ` +
      `${formatCount(graph.maxDegree)}, make some ${formatCount(Number(paths.toPrecision(2)))} of them. ${cheaper}`,
  );
}
