/** For each vertex, the others whose neighbours are most like its own, by the Jaccard index: common over all. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Cost, lightWork, type ShardedWork } from '../../program/cost.ts';
import { countOf, formatCount, spell } from '../../program/numbers.ts';
import { toggle, wholeNumber } from '../../program/options.ts';
import { planMeeting } from '../../program/pieces.ts';
import { sweep } from '../../program/sweep.ts';
import { card, prose, strong, type View, vertexId } from '../../program/view.ts';
import { spelling, storedIds } from '../../results/cost.ts';
import type { Analysis, Findings } from '../analysis.ts';
import {
  costOfMatching,
  findMatches,
  type Matching,
  PATHS_PER_SECOND,
  pathsIn,
  type SimilarPair,
  writeMatches,
} from './steps.ts';

const DEFAULT_TOP = 10;
const MOST_TOP = 1000;
/** An hour of one core. Where a graph has more paths of two edges, each vertex gets an even share of these. */
const MOST_PATHS = 3600 * PATHS_PER_SECOND;
const LEAST_STEPS = 10_000;

const options = z.object({
  top: wholeNumber(`how many similar vertices to give each vertex (default: ${DEFAULT_TOP})`, 1, MOST_TOP, 'K'),
  exact: toggle('try every pair that could win, even where that takes hours'),
});

export interface SimilarFindings extends Findings {
  /** False if some vertex may have a better match than those given. */
  readonly exact: boolean;
  readonly perVertex: number;
  readonly pairs: number;
  readonly closest: readonly SimilarPair[];
}

const view: View<SimilarFindings> = {
  title: 'Similar vertices',
  shows: ['exact', 'perVertex', 'pairs'],
  draw: ({ exact, perVertex, pairs, closest }) => ({
    lead: prose`${strong(countOf(pairs, 'pair'))}: each vertex, with up to ${countOf(perVertex, 'other')} whose neighbours are most like its own.${!exact && ' The search was cut short, so there may be better ones.'}`,
    cards: [
      closest.length > 0 &&
        card('Most similar pairs', {
          headings: [
            { title: 'vertex', holds: 'text' },
            { title: 'is like', holds: 'text' },
            { title: 'Jaccard' },
            { title: 'common' },
          ],
          rows: closest.map(({ source, target, score, common }) => [
            vertexId(source),
            vertexId(target),
            spell(score, 3),
            spell(common),
          ]),
        }),
    ],
  }),
};

type Options = z.infer<typeof options>;

function planMatching(
  run: Run,
  graph: Graph,
  { top: asked = DEFAULT_TOP, exact }: Options,
): { args: Matching; work: ShardedWork } {
  const top = Math.max(1, Math.min(asked, graph.vertices - 1));
  const isLimited = !exact && pathsIn(graph) > MOST_PATHS;
  const { meeting, work } = planMeeting(
    run,
    graph,
    costOfMatching(graph, top, isLimited ? MOST_PATHS : pathsIn(graph)),
  );
  const limit = isLimited ? Math.max(LEAST_STEPS, MOST_PATHS / graph.vertices / shardCount(meeting.pieces)) : undefined;
  return { args: { ...meeting, top, limit }, work };
}

/** Rough, since hubs may save most of the work, and a vertex may have few matches. */
function cost(run: Run, graph: Graph, given: Options): Cost {
  const { args, work } = planMatching(run, graph, given);
  const { seconds, written } = spelling(graph, args.top * graph.vertices, ['text', 'text', 'real', 'integer']);
  const moved = 1.3 * written + work.tasks * storedIds(graph);
  const table = lightWork(work.tasks, { seconds, written, moved, objects: work.tasks, gets: 3 * work.tasks });
  return { shards: shardCount(args.pieces), work: [work, { ...table, isExport: true }], isRough: true };
}

export const similar: Analysis<Options, SimilarFindings> = {
  name: 'similar',
  description: 'the vertices whose neighbours are most like those of every vertex',
  otherNames: ['similarity', 'node-similarity', 'recommend'],
  methods: ['jaccard'],
  options,
  view,
  cost,
  async run(run, graph, given): Promise<SimilarFindings> {
    const { args } = planMatching(run, graph, given);
    const [shards, tasks] = [shardCount(args.pieces), shardCount(args.cuts)];
    const { reports, last } = await sweep(run, findMatches, tasks, args);
    if (sum(reports) > 0) {
      run.warn(
        `similar would take hours exactly, so ${formatCount(sum(reports))} of its searches tried only a sample of the candidates. ` +
          'Every score is right, but better matches may be missing. Give --exact to try them all.',
      );
    }
    const { rows: pairs, closest } = (await run.superstep(writeMatches, tasks, args, last)).result;
    return { shards, exact: sum(reports) === 0, perVertex: given.top ?? DEFAULT_TOP, pairs, closest };
  },
  describe: ({ exact, pairs, perVertex }): string =>
    `${countOf(pairs, 'pair')}, up to ${formatCount(perVertex)} for each vertex${exact ? '' : ', from a sample'}`,
};
