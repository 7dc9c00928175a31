/** The whole of a small graph, for the report to draw. */
import type { Reader, Run } from '../engine/contract.ts';
import { loadColumns } from '../graph/adjacency.ts';
import { sequence } from '../graph/arrays.ts';
import { gatherIds } from '../graph/gather.ts';
import { type Graph, IN, idBytesOf, OUT } from '../graph/graph.ts';
import { idAt } from '../graph/ids.ts';

/** More would be a blot on the page. These also bound what reduce reads, and what the summary holds. */
export const MOST_SKETCHED = { vertices: 400, edges: 3000, idBytes: 1 << 15 } as const;

export interface Sketch {
  /** Ids, in the order of the vertices' numbers. */
  readonly vertices: readonly string[];
  /** For each vertex, with spaces between, the positions of its higher neighbours or, if directed, of those it points to. */
  readonly neighbours: readonly string[];
  readonly directed: boolean;
}

export const isSketched = (graph: Graph): boolean =>
  graph.edges > 0 &&
  graph.vertices <= MOST_SKETCHED.vertices &&
  graph.edges <= MOST_SKETCHED.edges &&
  idBytesOf(graph) <= MOST_SKETCHED.idBytes;

async function readSketch(reader: Reader, graph: Graph): Promise<Sketch> {
  const directed = graph.columns.direction !== undefined;
  const all = sequence(0, graph.vertices);
  const [ids, { offsets, columns }] = await Promise.all([
    gatherIds(reader, graph, all),
    loadColumns(
      reader,
      graph,
      { from: 0, to: all.length },
      'higher',
      directed ? ['neighbours', 'direction'] : ['neighbours'],
    ),
  ]);
  const lists = Array.from(all, (): number[] => []);
  for (const u of all) {
    for (let arc = offsets[u]; arc < offsets[u + 1]; arc++) {
      const ways = directed ? columns.direction[arc] : OUT;
      if (ways & OUT) lists[u].push(columns.neighbours[arc]);
      if (ways & IN) lists[columns.neighbours[arc]].push(u);
    }
  }
  return { vertices: Array.from(all, (v) => idAt(ids, v)), neighbours: lists.map((list) => list.join(' ')), directed };
}

/** Undefined for a graph that is too large. It takes no superstep. */
export async function sketchGraph(run: Run, graph: Graph): Promise<Sketch | undefined> {
  return isSketched(graph) ? run.once('graph.sketch', (reader) => readSketch(reader, graph)) : undefined;
}
