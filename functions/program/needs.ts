/** What a program's shards need, from what it declares. The planner and each task use the same sum. */

import { sum } from '../engine/fold.ts';
import { MB } from '../engine/memory.ts';
import { SPAN_BYTES } from '../engine/section-reader.ts';
import type { ShardCost, ShardSize } from '../graph/cuts.ts';
import { type Graph, storedBytes } from '../graph/graph.ts';
import type { Traffic } from './cost.ts';
import { bytesOfFields } from './fields.ts';
import { columnsFor, heldWays } from './lists.ts';
import type { AnyRounds, Phase } from './rounds.ts';

/** Of an array's bytes, what its packed copy takes while it is being stored or read. */
const PACKED_SHARE = 0.5;
const NUMBER_BYTES = 4;
/** A ghost's number, its place in its owner's border, their packed copies or its place in the news, and a mark. */
const GHOST_BYTES = 3 * NUMBER_BYTES + 1;

/** For a program that does not say. */
const USUAL = {
  secondsPerArc: 3e-8,
  roundSecondsPerArc: 5e-9,
  rounds: 15,
  awake: 1,
  woken: 1,
  news: 0.5,
  letterBytes: 0,
} as const;
/** On one core: to unpack an arc, and to give it its local number and its place in the border. */
const SECONDS_PER_ARC = { unpacked: 5e-9, prepared: 30e-9 } as const;
/** Packed: a ghost's number and its place in a border; the share of a field's bytes, if it holds whole numbers. */
const PACKED = { ghostBytes: 1, fieldShare: 0.2 } as const;

/** `ends` says after how many rounds, the first included, each phase is over. */
export function phasesEnding(ends: readonly number[], phases: readonly Omit<Phase, 'rounds'>[]): Phase[] {
  return phases.map((phase, i) => ({ ...phase, rounds: Math.round(ends[i]) - Math.round(ends[i - 1] ?? 1) }));
}

/** The supersteps of `converge` on shards of those sizes. */
export function roundLoads(program: AnyRounds, graph: Graph, args: unknown, sizes: readonly ShardSize[]): Traffic[] {
  const { shared, own } = program.fields(args);
  const cost = { ...USUAL, ...program.cost?.(args, graph) };
  const shards = sizes.length;
  const columns = ['neighbours', ...Object.values(columnsFor(graph, program)).filter((name) => name !== undefined)];
  const sides = program.arcs.includes('higher') ? ['higher'] : ['lower', 'higher'];
  const arcs = sides.length * graph.edges;
  const ghosts = (sides.length / 2) * sum(sizes.map((size) => size.ghosts));
  const kinds = ['degrees', ...columns.flatMap((name) => sides.map((side) => `${side}.${name}`))];
  const lists = sum(kinds.map((kind) => storedBytes(graph, kind, kind === 'degrees' ? 0 : 4 * graph.edges)));
  const packing = program.ghosts === 'all' ? 1 : PACKED.fieldShare;
  const sharedBytes = packing * bytesOfFields(shared);
  const fields = graph.vertices * (sharedBytes + packing * bytesOfFields(own));
  const alone = arcs * (SECONDS_PER_ARC.unpacked + cost.secondsPerArc);
  const waits = 1 + Math.floor(lists / shards / (128 * MB));
  const gets = kinds.length * (shards + graph.parts.length - 1) + lists / SPAN_BYTES;
  if (shards === 1) return [{ seconds: alone, moved: lists + fields, written: fields, waits, gets }];

  const prepared = lists + ghosts * PACKED.ghostBytes;
  const rounds = typeof cost.rounds === 'number' ? cost.rounds : cost.rounds(shards);
  const phases = (cost.phases?.(shards) ?? [{ rounds: Math.round(rounds) - 1 }]).map((own) => ({ ...cost, ...own }));
  const savedAt = (news: number): number =>
    fields + ((program.ghosts ?? 'latest') === 'latest' ? ghosts * sharedBytes * news : 0);
  const mailAt = (news: number): number =>
    ghosts * (sharedBytes * (program.ghosts === 'all' ? 1 : news) + cost.letterBytes);
  const roundSeconds = arcs * (SECONDS_PER_ARC.unpacked + cost.roundSecondsPerArc);
  // The first round of a lone shard does the work of all.
  const first = (program.until ? roundSeconds : alone / 2) + arcs * SECONDS_PER_ARC.prepared;
  const firstWritten = prepared + savedAt(phases[0].news) + mailAt(phases[0].news);
  const later = phases.map(({ rounds: supersteps, awake, woken, slowest, news }, i): Traffic => {
    // Within a phase, the lists are narrowed and saved again for the next.
    const narrowed = ((phases[i + 1]?.awake ?? 0) * prepared) / Math.max(1, supersteps);
    const [saved, mail] = [woken * savedAt(cost.phases ? awake / 5 : news), mailAt(news)];
    return {
      supersteps,
      seconds: awake * roundSeconds,
      moved: awake * prepared + narrowed + 2 * (saved + mail),
      written: narrowed + saved + mail,
      gets: 2 * woken * shards + (awake * prepared) / SPAN_BYTES,
      woken,
      slowest,
      mail,
      waits,
    };
  });
  return [{ seconds: first, moved: lists + firstWritten, written: firstWritten, waits, gets }, ...later];
}

export function shardCostOf(program: AnyRounds, graph: Graph, args: unknown): ShardCost {
  const { shared, own, scratch } = program.fields(args);
  const extra = program.cost?.(args, graph) ?? {};
  const sharedBytes = bytesOfFields(shared);
  const columns = Object.values(columnsFor(graph, program)).map((column) => (column && graph.columns[column]) ?? 0);
  const stored =
    (NUMBER_BYTES + columns.reduce((a: number, b) => a + b, 0)) * (program.arcs.includes('higher') ? 0.5 : 1);
  const ways = heldWays(graph, program).length;
  return {
    loads: (sizes) => roundLoads(program, graph, args, sizes),
    bytesPerArc: stored * ways + (extra.bytesPerArc ?? 0),
    bytesPerSharedArc: stored * (program.inArena ? 1 : PACKED_SHARE) + (extra.bytesPerSharedArc ?? 0),
    // Shared values are held as the round found them too.
    bytesPerVertex:
      NUMBER_BYTES * (4 + ways) +
      (1 + PACKED_SHARE) * (sharedBytes + bytesOfFields(own)) +
      sharedBytes +
      bytesOfFields(scratch) +
      (extra.bytesPerVertex ?? 0),
    // Each ghost's values are held, and about as many go out. Where the latest are kept, they are restored and listed too.
    bytesPerGhost:
      GHOST_BYTES +
      2 * sharedBytes +
      ((program.ghosts ?? 'latest') === 'latest' ? sharedBytes + NUMBER_BYTES : 0) +
      (extra.bytesPerGhost ?? 0),
  };
}
