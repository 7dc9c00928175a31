/** For each vertex, the others whose neighbours are most like its own, by the Jaccard index: common over all. */

import * as z from 'zod';
import { sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { countOf, formatCount, spell } from '../../program/numbers.ts';
import { toggle, wholeNumber } from '../../program/options.ts';
import { planMeeting } from '../../program/pieces.ts';
import { sweep } from '../../program/sweep.ts';
import { card, prose, strong, type View, vertexId } from '../../program/view.ts';
import type { Analysis, Findings } from '../analysis.ts';
import { costOfMatching, findMatches, PATHS_PER_SECOND, pathsIn, type SimilarPair, writeMatches } from './steps.ts';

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

const topFor = ({ vertices }: Graph, top = DEFAULT_TOP): number => Math.max(1, Math.min(top, vertices - 1));

export const similar: Analysis<z.infer<typeof options>, SimilarFindings> = {
  name: 'similar',
  description: 'the vertices whose neighbours are most like those of every vertex',
  otherNames: ['similarity', 'node-similarity', 'recommend'],
  methods: ['jaccard'],
  options,
  view,
  async run(run, graph, { top: perVertex = DEFAULT_TOP, exact }): Promise<SimilarFindings> {
    const top = topFor(graph, perVertex);
    const isLimited = !exact && pathsIn(graph) > MOST_PATHS;
    const meeting = planMeeting(run, graph, costOfMatching(graph, top, isLimited ? MOST_PATHS : pathsIn(graph)));
    const shards = shardCount(meeting.pieces);
    const limit = isLimited ? Math.max(LEAST_STEPS, MOST_PATHS / graph.vertices / shards) : undefined;
    const [args, tasks] = [{ ...meeting, top, limit }, shardCount(meeting.cuts)];
    const { reports, last } = await sweep(run, findMatches, tasks, args);
    if (sum(reports) > 0) {
      run.warn(
        `similar would take hours exactly, so ${formatCount(sum(reports))} of its searches tried only a sample of the candidates. ` +
          'Every score is right, but better matches may be missing. Give --exact to try them all.',
      );
    }
    const { rows: pairs, closest } = (await run.superstep(writeMatches, tasks, args, last)).result;
    return { shards, exact: sum(reports) === 0, perVertex, pairs, closest };
  },
  describe: ({ exact, pairs, perVertex }): string =>
    `${countOf(pairs, 'pair')}, up to ${formatCount(perVertex)} for each vertex${exact ? '' : ', from a sample'}`,
};
