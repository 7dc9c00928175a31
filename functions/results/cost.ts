/** How many tasks write a table, and what that takes. */

import { PART_BYTES } from '../engine/billing.ts';
import type { Column, Run } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { planTasks } from '../engine/planner.ts';
import { type Cuts, cutByWork, ownerOf, shardCount } from '../graph/cuts.ts';
import { type Block, type Graph, storedBytes, tableBytesOf } from '../graph/graph.ts';
import { lightWork, type ShardedWork, type Traffic, type Work } from '../program/cost.ts';

type Cells = readonly Column['type'][];

/** A value as it is stored, as it is spelt with its comma, and the seconds that spelling it takes. A `text` is an id. */
const CELL = {
  integer: { stored: 0.6, spelt: 3, seconds: 1e-7 },
  real: { stored: 8, spelt: 16, seconds: 3e-7 },
  text: { stored: 1.5, spelt: 1, seconds: 2e-7 },
} as const;

/** The bytes and seconds of so many rows of CSV. */
export function spelling(graph: Graph, rows: number, cells: Cells): Required<Pick<Traffic, 'seconds' | 'written'>> {
  const texts = sum(graph.blocks.map((block) => block.idBytes));
  const idBytes = texts > 0 ? texts / graph.vertices : Math.ceil(Math.log10(graph.vertices + 1));
  return {
    seconds: rows * sum(cells.map((cell) => CELL[cell].seconds)),
    written: rows * sum(cells.map((cell) => CELL[cell].spelt + (cell === 'text' ? idBytes : 0))),
  };
}

/** Rows without a text id are spelt this many times quicker. */
const quickness = ({ blocks }: Graph): number => (blocks.some(({ idBytes }) => idBytes > 0) ? 1 : 3);

export const storedIds = (graph: Graph): number => storedBytes(graph, 'ids', 4 * graph.vertices);

/** A task reads whole every shard that it overlaps. Returns those shards, and their vertices, over all tasks. */
function overlaps(cuts: Cuts, sources: Cuts): { shards: number; vertices: number } {
  let [shards, vertices] = [0, 0];
  for (let task = 0; task < shardCount(cuts); task++) {
    if (cuts[task] === cuts[task + 1]) continue;
    const [first, last] = [ownerOf(sources, cuts[task]), ownerOf(sources, cuts[task + 1] - 1)];
    shards += last + 1 - first;
    vertices += sources[last + 1] - sources[first];
  }
  return { shards, vertices };
}

/** Tasks that own `cuts` write a row for each vertex, from values that the shards of `sources` saved. */
export function vertexRowsLoad(graph: Graph, cuts: Cuts, cells: Cells, sources: Cuts): Traffic {
  const tasks = shardCount(cuts);
  const { seconds, written } = spelling(graph, graph.vertices, ['text', ...cells]);
  const read = overlaps(cuts, sources);
  // The vertices that a column names are mostly hubs, whose ids lie in the higher blocks.
  const naming = cells.filter((cell) => cell === 'text').length;
  const ids = storedIds(graph) * (1 + (naming * (tasks + 1)) / 4);
  return {
    seconds,
    written,
    moved: written + ids + read.vertices * sum(cells.map((cell) => CELL[cell].stored)),
    objects: tasks * Math.ceil(written / tasks / PART_BYTES),
    gets: tasks + graph.parts.length * (1 + (naming * tasks) / 2) + cells.length * read.shards,
    waits: 2 + naming,
  };
}

/** Cuts a table that has a row for each vertex. */
export function planVertexTable(run: Run, graph: Graph, cells: Cells, sources: Cuts): ShardedWork {
  const blockBytes = ({ from, to, idBytes }: Block): number => (to - from) * (24 + 24 * cells.length) + 4 * idBytes;
  const total = sum(graph.blocks.map(blockBytes));
  const bytes = (tasks: number): number => (1.5 * total) / tasks;
  const loads = (tasks: number): Traffic[] => [
    vertexRowsLoad(graph, cutByWork(graph, tasks, blockBytes), cells, sources),
  ];
  const tasks = planTasks(run, { bytes, seconds: total / 2e8 / quickness(graph), loads }, run.settings.shards);
  const cuts = cutByWork(graph, tasks, blockBytes);
  return { cuts, tasks, loads: loads(tasks), held: bytes(tasks), isExport: true, bytes: tableBytesOf(graph) };
}

/** Tasks write a row for each edge, and each fetches the ids of most vertices for that. */
export function edgeRowsLoad(graph: Graph, tasks: number, cells: Cells): Traffic {
  const spelt = spelling(graph, graph.edges, ['text', 'text', ...cells]);
  // A shard's ids are fetched once for many rows.
  const [seconds, written] = [spelt.seconds / 3, spelt.written];
  const lists = storedBytes(graph, 'higher.neighbours', 4 * graph.edges);
  const values = graph.edges * sum(cells.map((cell) => CELL[cell].stored));
  const objects = tasks * Math.ceil(written / tasks / PART_BYTES);
  return {
    seconds,
    written,
    objects,
    moved: written + lists + values + (storedIds(graph) * (tasks + 1)) / 2,
    gets: tasks * (3 + cells.length + graph.parts.length / 2),
    waits: 3 + objects / tasks / 4,
  };
}

/** Cuts a table that has a row for each edge, or for each of its directions. */
export function planEdgeTable(run: Run, graph: Graph, cells: Cells, keepsDirection = false): ShardedWork {
  const work = ({ from, to, higher }: Block): number => higher + to - from;
  const total = sum(graph.blocks.map(work));
  const columnBytes = (keepsDirection ? 16 : 8) * cells.length;
  const vertexBytes = 24 + columnBytes + (4 * sum(graph.blocks.map((block) => block.idBytes))) / graph.vertices;
  const bytes = (tasks: number): number => {
    const share = (1.5 * total) / tasks;
    return share * (12 + columnBytes) + Math.min(share, graph.vertices) * vertexBytes;
  };
  const loads = (tasks: number): Traffic[] => [edgeRowsLoad(graph, tasks, cells)];
  const tasks = planTasks(run, { bytes, seconds: total / 1e7 / quickness(graph), loads }, run.settings.shards);
  const cuts = cutByWork(graph, tasks, work);
  return { cuts, tasks, loads: loads(tasks), held: bytes(tasks), isExport: true, bytes: tableBytesOf(graph) };
}

/** A table that one task writes from its arguments. */
export const smallTableWork: Work = { ...lightWork(1, { gets: 0, objects: 1 }), isExport: true };
