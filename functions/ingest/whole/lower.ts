/** From the higher lists to the lower ones. Each thread enters a run of vertices, so the lists come out in order. */
import { blankOfWidth } from '../../graph/adjacency.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { addressOf } from '../../wasm/arena.ts';
import type { GraphSpec } from '../block-writer.ts';
import { type Half, opposite } from './higher.ts';
import { CHUNK_ROWS, kernels, type Workshop } from './workshop.ts';

export function listLower({ arena, team }: Workshop, higher: Half, spec: GraphSpec): Half {
  const { vertices } = spec;
  const edges = higher.neighbours.length;
  // Each run needs a table of all vertices.
  const runs = Math.max(1, Math.min(team.threads, Math.floor(edges / vertices)));
  const cuts = Int32Array.from({ length: runs + 1 }, (_, run) => lowerBound(higher.offsets, (edges * run) / runs));
  const neighbours = arena.blank(Int32Array, edges);
  const columns = higher.columns.map((values) => blankOfWidth(values.BYTES_PER_ELEMENT, edges, arena));
  const tables = arena.zeroed(Int32Array, runs * vertices);
  const [degrees, offsets] = [arena.blank(Int32Array, vertices), arena.zeroed(Int32Array, vertices + 1)];
  const lists = [...[arena.copyOf(cuts), higher.offsets, higher.neighbours, tables].map(addressOf), vertices];
  team.run('countHeld', runs, ...lists);

  const { placeLower } = arena.kernels(kernels);
  for (let from = 0; from < vertices; from += CHUNK_ROWS) {
    const to = Math.min(vertices, from + CHUNK_ROWS);
    placeLower(from, to, runs, addressOf(tables), vertices, addressOf(degrees), addressOf(offsets));
  }
  const moves = spec.columns.flatMap((column, c) => [
    addressOf(higher.columns[spec.columns.indexOf(opposite(column, spec))]),
    addressOf(columns[c]),
    column === 'direction' ? 0 : columns[c].BYTES_PER_ELEMENT,
  ]);
  const described = arena.copyOf(Uint32Array.from(moves));
  team.run('enterLower', runs, ...lists, addressOf(neighbours), addressOf(described), columns.length);
  return { degrees, offsets, neighbours, columns };
}
