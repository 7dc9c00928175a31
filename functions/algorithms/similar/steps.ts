/** Each task keeps the best matches of its own vertices as the graph's pieces pass, and then writes them. */
import { heldBytes } from '../../engine/bundle.ts';
import { defineStep } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { loadAdjacency } from '../../graph/adjacency.ts';
import { IntList, pick } from '../../graph/arrays.ts';
import { rangeOf } from '../../graph/cuts.ts';
import { nameVertices } from '../../graph/gather.ts';
import { type Block, blocksIn, type Graph } from '../../graph/graph.ts';
import { idAt } from '../../graph/ids.ts';
import { type Meeting, type MeetingCost, type MeetingPlace, meetPieces } from '../../program/pieces.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep } from '../../program/sweep.ts';
import { scoreColumn, writePairs } from '../links/table.ts';
import { Best, BYTES_PER_MATCH, type Matches, noMatches } from './best.ts';
import { indexCandidates, MatchSearch } from './search.ts';

export const PATHS_PER_SECOND = 2e8;
const CLOSEST_PAIRS = 10;

export interface Matching extends Meeting {
  readonly top: number;
  /** The most steps for one vertex in one piece. Absent in an exact search. */
  readonly limit?: number;
}

export interface SimilarPair {
  readonly source: string;
  readonly target: string;
  readonly score: number;
  readonly common: number;
}

const arcsOf = ({ lower, higher }: Block): number => lower + higher;

/** Paths of two edges, from both ends. It is a lower bound, since it takes a block's degrees to be even. */
export const pathsIn = ({ blocks }: Graph): number => sum(blocks.map((b) => arcsOf(b) ** 2 / (b.to - b.from || 1)));

const pieceBytes = (block: Block): number => 20 * arcsOf(block) + 40 * (block.to - block.from);

export function costOfMatching(graph: Graph, top: number, paths: number): MeetingCost {
  const idBytes = sum(graph.blocks.map((block) => block.idBytes)) / Math.max(1, graph.vertices);
  return {
    // A match is held, picked out for writing, and named.
    ownBytes: (block) => 4 * arcsOf(block) + (block.to - block.from) * (16 + top * (3 * BYTES_PER_MATCH + idBytes)),
    pieceBytes,
    savedBytesPerVertex: 10 * top,
    seconds: (block) => (arcsOf(block) * (20 + paths / Math.max(1, 2 * graph.edges))) / PATHS_PER_SECOND,
  };
}

const savedMatches = defineState<Matches>('similar.matches');

/** Reports how many searches were cut short. */
export const findMatches = defineSweep<Matching, MeetingPlace, number>({
  name: 'similar.search',
  async work(task, args, place) {
    const { graph, cuts, top, limit = Infinity } = args;
    const range = rangeOf(cuts, task.index);
    const [own, matches] = await Promise.all([
      loadAdjacency(task, graph, range, 'both'),
      place ? savedMatches.restore(task) : noMatches(top * (range.to - range.from)),
    ]);
    const best = new Best(top);
    let cutShort = 0;
    const next = await meetPieces(task, args, place, async (piece) => {
      task.reserve(heldBytes([own, matches]) + sum(blocksIn(graph, piece).map(pieceBytes)));
      const lists = await loadAdjacency(task, graph, piece, 'both');
      const search = new MatchSearch(indexCandidates(graph.vertices, lists), best);
      return (v) => {
        const list = own.neighbours.subarray(own.offsets[v], own.offsets[v + 1]);
        best.load(matches, v);
        if (!search.search(range.from + v, list, limit, () => best.load(matches, v))) cutShort++;
        best.store(matches, v);
        return search.work;
      };
    });
    savedMatches.save(task, matches);
    return { next, report: cutShort };
  },
  merge: (a, b) => a + b,
});

const byStrength = (a: Pick<SimilarPair, 'score' | 'common'>, b: typeof a): number =>
  b.score - a.score || b.common - a.common;

export const writeMatches = defineStep({
  name: 'similar.export',
  isExport: true,
  async map(task, { graph, cuts, top }: Matching): Promise<{ rows: number; closest: SimilarPair[] }> {
    const matches = await savedMatches.restore(task);
    const taken = new IntList();
    for (let at = 0; at < matches.scores.length; at++) if (matches.scores[at] > 0) taken.push(at);
    const places = taken.view();
    const firsts = places.map((at) => cuts[task.index] + Math.floor(at / top));
    const [seconds, common, scores] = [
      pick(matches.targets, places),
      pick(matches.common, places),
      pick(matches.scores, places),
    ];
    const columns = [scoreColumn(scores), { name: 'common', type: 'integer' as const, cell: (i: number) => common[i] }];
    await writePairs(task, graph, { firsts, seconds }, { name: 'similar', columns, keepOrder: true });

    const closest: { i: number; score: number; common: number }[] = [];
    for (let i = 0; i < places.length; i++) {
      const pair = { i, score: scores[i], common: common[i] };
      const isBeaten = closest.length === CLOSEST_PAIRS && byStrength(pair, closest[CLOSEST_PAIRS - 1]) >= 0;
      if (firsts[i] > seconds[i] || isBeaten) continue;
      closest.push(pair);
      closest.sort(byStrength).splice(CLOSEST_PAIRS);
    }
    const [sources, targets] = [firsts, seconds].map((ends) => Int32Array.from(closest, ({ i }) => ends[i]));
    const ids = await nameVertices(task, graph, sources, targets);
    return {
      rows: places.length,
      closest: closest.map(({ i: _, ...pair }, n) => ({
        source: idAt(ids, sources[n]),
        target: idAt(ids, targets[n]),
        ...pair,
      })),
    };
  },
  reduce: (reports) => ({
    rows: sum(reports.map((report) => report.rows)),
    closest: reports
      .flatMap((report) => report.closest)
      .sort(byStrength)
      .slice(0, CLOSEST_PAIRS),
  }),
});
