/** The path to a target: its parents, followed back to the source. Only the labels of ranges on the way are read. */
import type { Column, Run, Task } from '../../engine/contract.ts';
import { lowerBound, orderOf, pick } from '../../graph/arrays.ts';
import { type Cuts, cutByWork, ownerOf, rangeOf, shardCount } from '../../graph/cuts.ts';
import { nameVertices } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { idAt } from '../../graph/ids.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { TableWriter } from '../../results/table-writer.ts';
import type { Graphs } from './export.ts';
import { type Labels, loadNumbers, NO_PARENT, readLabels, type Tree } from './labels.ts';
import type { Piece } from './pieces.ts';

export const PATH_TABLE = 'sssp-path';
const COLUMNS: readonly Column[] = [
  { name: 'step', type: 'integer' },
  { name: 'vertex', type: 'text' },
  { name: 'distance', type: 'real' },
];
const BYTES_PER_LABEL = 24;
const RANGES_HELD = 16;
/** A longer path has only its ends in the summary. */
const SHOWN_VERTICES = 40;

export interface FoundPath {
  readonly source: string;
  readonly target: string;
  /** All three are absent where there is no path. */
  readonly distance?: number;
  readonly hops?: number;
  /** Up to 40: of a longer path, the first and last 20. */
  readonly vertices?: readonly string[];
}

interface Tracing extends Graphs {
  readonly trees: readonly Pick<Tree, 'source' | 'vertex' | 'target' | 'labels'>[];
}

/** From the target backwards. */
interface Walked {
  readonly vertices: Int32Array;
  readonly distances: Float64Array;
}

/** A range's labels, and its vertices' numbers in order with the position of each. */
interface HeldRange {
  readonly labels: Labels;
  readonly numbers: Int32Array;
  readonly positions: Int32Array;
}

/** Finds labels by vertex number. It holds the ranges of places that it read last, in a quarter of the task's memory. */
class LabelFinder {
  private readonly cuts: Cuts;
  private readonly held: HeldRange[] = [];

  constructor(
    private readonly task: Task,
    private readonly graph: Graph,
    private readonly pieces: readonly Piece[],
  ) {
    const ranges = Math.ceil((RANGES_HELD * BYTES_PER_LABEL * graph.vertices) / (task.memory / 4));
    this.cuts = cutByWork(graph, ranges, (block) => block.to - block.from);
  }

  async find(vertex: number): Promise<{ distance: number; parent: number }> {
    const has = ({ numbers }: HeldRange): boolean => numbers[lowerBound(numbers, vertex)] === vertex;
    const { labels, numbers, positions } = this.held.find(has) ?? (await this.read(vertex));
    const i = positions[lowerBound(numbers, vertex)];
    return { distance: labels.distances[i], parent: labels.parents[i] };
  }

  /** Nothing says which place a number has, so a placed graph is searched. Its paths seldom leave a range. */
  private async read(vertex: number): Promise<HeldRange> {
    const { task, graph, cuts, held } = this;
    for (let index = graph.placement ? 0 : ownerOf(cuts, vertex); index < shardCount(cuts); index++) {
      const range = rangeOf(cuts, index);
      const numbers = await loadNumbers(task, graph, range);
      if (!numbers.includes(vertex)) continue;
      const positions = orderOf(numbers);
      held.unshift({
        labels: await readLabels(task, this.pieces, range),
        numbers: pick(numbers, positions),
        positions,
      });
      held.splice(RANGES_HELD);
      return held[0];
    }
    throw new Error(`vertex ${vertex} has no place`);
  }
}

async function writePath(task: Task, { numbered, trees }: Tracing, { vertices, distances }: Walked): Promise<string[]> {
  const ids = await nameVertices(task, numbered, vertices.reverse());
  const several = trees.length > 1;
  const writer = new TableWriter(task, PATH_TABLE, several ? [{ name: 'source', type: 'text' }, ...COLUMNS] : COLUMNS);
  for (let step = 0; step < vertices.length; step++) {
    if (several) writer.id(ids, vertices[0]);
    writer.number(step);
    writer.id(ids, vertices[step]);
    writer.number(distances[vertices.length - 1 - step]);
    writer.endRow();
    if (writer.isFull) await writer.flush();
  }
  await writer.close();
  const isShown = (_: number, step: number): boolean => Math.min(step, vertices.length - 1 - step) < SHOWN_VERTICES / 2;
  return Array.from(vertices.filter(isShown), (position) => idAt(ids, position));
}

/** A task for each tree. */
const trace = defineSweep<Tracing, Walked & { vertex: number }, FoundPath>({
  name: 'sssp.path',
  isExport: true,
  async work(task, args, place) {
    const tree = args.trees[task.index];
    const { id, vertex: target } = tree.target as NonNullable<Tree['target']>;
    const finder = new LabelFinder(task, args.placed, tree.labels);
    const [vertices, distances] = [[...(place?.vertices ?? [])], [...(place?.distances ?? [])]];
    const walked = (): Walked => ({ vertices: Int32Array.from(vertices), distances: Float64Array.from(distances) });
    const pace = new Pace(task);
    // After `--method approx`, parents may form a circle, or end short of the source.
    for (let vertex = place?.vertex ?? target; vertex !== NO_PARENT && vertices.length < args.placed.vertices; ) {
      if (pace.isDue(1)) return { next: { ...walked(), vertex } };
      const { distance, parent } = await finder.find(vertex);
      vertices.push(vertex);
      distances.push(distance);
      vertex = parent;
    }
    if (vertices.at(-1) !== tree.vertex) vertices.length = distances.length = 0;
    const shown = await writePath(task, args, walked());
    const found = vertices.length > 0 && { distance: distances[0], hops: vertices.length - 1, vertices: shown };
    return { report: { source: tree.source, target: id, ...found } };
  },
});

/** Writes the table of paths, and warns of those that there are not. The trees must have a target. */
export async function exportPaths(
  run: Run,
  graphs: Graphs,
  trees: readonly Tree[],
  exact: boolean,
): Promise<FoundPath[]> {
  const bare = trees.map(({ source, vertex, target, labels }) => ({ source, vertex, target, labels }));
  const { reports: paths } = await sweep(run, trace, trees.length, { ...graphs, trees: bare });
  const lost = paths.filter(({ hops }) => hops === undefined).map(({ source }) => source);
  if (lost.length > 0) {
    const along = graphs.numbered.directed ? ' that follows the arcs' : '';
    run.warn(`There is no ${exact ? '' : 'known '}path${along} from ${lost.join(' or ')} to ${paths[0].target}.`);
  }
  return paths;
}
