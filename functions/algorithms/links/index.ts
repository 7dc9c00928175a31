/** Link prediction: how likely an edge is between two vertices, by the cosine of their vectors or the Jaccard index. */

import * as z from 'zod';
import { defineStep, type Run, type Saved, savedBy } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { Graph } from '../../graph/graph.ts';
import { streamedBytes } from '../../graph/stream.ts';
import { type Cost, lightWork, planShardWork, type ShardedWork } from '../../program/cost.ts';
import { countOf } from '../../program/numbers.ts';
import { positiveNumber, tableOption, wholeNumber } from '../../program/options.ts';
import { smallTableWork } from '../../results/cost.ts';
import { joinPairs, type Pairs } from '../../tables/join.ts';
import type { Table } from '../../tables/table.ts';
import type { Analysis, IdleOptions } from '../analysis.ts';
import { dimensionsOption, seedOption } from '../embed/index.ts';
import { type Layout, storedVectors } from '../embed/pieces.ts';
import { planTraining, trainVectors } from '../embed/train.ts';
import { evaluate } from './evaluate.ts';
import { type LinkFindings, view } from './findings.ts';
import { proposePairs, proposingSeconds, warnOfProposing } from './propose.ts';
import { type Scoring, scorePairs } from './score.ts';
import { countHidden, holdoutOf } from './split.ts';
import { scoreColumn, writePairs } from './table.ts';

/** More dimensions than `embed` has: unrelated vectors then agree less by chance, and none is written out. */
const DEFAULTS = { top: 100, dimensions: 256 } as const;
/** One worker merges the shards' best. */
const MOST_TOP = 1_000_000;

const options = z
  .object({
    top: wholeNumber(`propose the N likeliest new edges (default: ${DEFAULTS.top})`, 1, MOST_TOP),
    pairs: tableOption('score these pairs of vertices instead'),
    holdout: positiveNumber('hide this share of the edges, and measure how well they are predicted', 'F', 0.5),
    dimensions: dimensionsOption(DEFAULTS.dimensions),
    seed: seedOption,
  })
  .refine(
    ({ top, pairs, holdout }) => [top, pairs, holdout].filter((given) => given !== undefined).length <= 1,
    'links takes only one of --top, --pairs and --holdout.',
  );

interface Plan extends Layout {
  readonly seed: number;
  readonly byEmbedding: boolean;
}

/** Trains vectors if the plan has them, and drops them after `use`. */
async function withScoring<T>(
  run: Run,
  { seed, byEmbedding, ...scoring }: Plan & Pick<Scoring, 'holdout'>,
  use: (scoring: Scoring) => Promise<T>,
): Promise<T> {
  const trained = byEmbedding ? await trainVectors(run, { ...scoring, method: 'spectral', seed }) : undefined;
  const result = await use({ ...scoring, stored: trained && storedVectors(trained) });
  if (trained) run.discard(trained);
  return result;
}

const scoreGiven = defineStep({
  name: 'links.score',
  async map(task, args: Scoring & { saved: Saved }): Promise<null> {
    const pairs = await task.read<Pairs>(savedBy(args.saved, task.index));
    const columns = [scoreColumn(await scorePairs(task, args, pairs))];
    await writePairs(task, args.graph, pairs, { name: 'links', columns, keepOrder: true });
    return null;
  },
  reduce: nothing,
});

async function scoreTable(run: Run, plan: Plan, table: Table): Promise<LinkFindings> {
  const shards = shardCount(plan.cuts);
  const { saved, rows, unknown } = await joinPairs(run, plan.graph, table, { cuts: plan.cuts });
  await withScoring(run, plan, (scoring) => run.superstep(scoreGiven, shards, { ...scoring, saved }));
  return { shards, pairs: rows, unknown };
}

async function holdOut(run: Run, plan: Plan, share: number): Promise<LinkFindings> {
  const shards = shardCount(plan.cuts);
  const holdout = holdoutOf(plan.graph, share, plan.seed);
  const hidden = await countHidden(run, { ...plan, holdout });
  const { result } = await withScoring(run, { ...plan, holdout }, (scoring) =>
    run.superstep(evaluate, shards, { ...scoring, holdout, hidden }),
  );
  return { shards, pairs: 2 * hidden.test, hidden, ...result };
}

function planLinks(
  run: Run,
  graph: Graph,
  { dimensions, seed, byEmbedding }: Omit<Plan, 'graph' | 'cuts'>,
  seconds: number,
): ShardedWork {
  if (byEmbedding) return planTraining(run, graph, dimensions, { method: 'spectral', seed }, seconds);
  const lists = 2 * streamedBytes(graph, 'higher');
  return planShardWork(run, graph, {
    bytesPerArc: 20,
    bytesPerVertex: 32,
    bytesPerGhost: 0,
    seconds,
    loads: ({ length: shards }) => [{ seconds, moved: (1 + shards) * lists, waits: 4 }],
  });
}

export const links: Analysis<z.infer<typeof options>, LinkFindings> = {
  name: 'links',
  description: 'pairs of vertices that are likely to have an edge',
  otherNames: ['link-prediction'],
  methods: ['embedding', 'jaccard'],
  options,
  tables: ({ holdout }) => ['links', holdout !== undefined && 'links-holdout'],
  view,
  idle: ({ holdout }, method): IdleOptions => ({
    dimensions: method === 'jaccard' && 'with --method jaccard',
    seed: method === 'jaccard' && holdout === undefined && 'with --method jaccard, unless there is a --holdout',
  }),
  cost(run, graph, { dimensions = DEFAULTS.dimensions, pairs, holdout }, method): Cost {
    const isProposing = pairs === undefined && holdout === undefined;
    const choices = { dimensions, seed: 1, byEmbedding: method !== 'jaccard' };
    const scoring = planLinks(run, graph, choices, isProposing ? proposingSeconds(graph) : 0);
    const others = isProposing ? smallTableWork : lightWork(scoring.tasks, { supersteps: 3 });
    return { shards: scoring.tasks, work: [scoring, others], isRough: !isProposing };
  },
  async run(run, graph, given, method, tables): Promise<LinkFindings> {
    const { top = DEFAULTS.top, dimensions = DEFAULTS.dimensions, seed = 1, pairs, holdout } = given;
    const choices = { dimensions, seed, byEmbedding: method !== 'jaccard' };
    const seconds = pairs === undefined && holdout === undefined ? proposingSeconds(graph) : 0;
    const plan = { ...choices, graph, cuts: planLinks(run, graph, choices, seconds).cuts };
    if (holdout !== undefined) return holdOut(run, plan, holdout);
    if (pairs !== undefined) return scoreTable(run, plan, tables?.pairs as Table);
    warnOfProposing(run, graph, plan.byEmbedding);
    const proposed = await withScoring(run, plan, (scoring) => proposePairs(run, scoring, top));
    return { shards: shardCount(plan.cuts), ...proposed };
  },
  describe({ pairs, unknown, hidden, f1, jaccard }): string {
    if (hidden && jaccard) {
      return `F1 ${f1?.toFixed(3)} on ${countOf(hidden.test, 'hidden edge')}; Jaccard's is ${jaccard.f1.toFixed(3)}`;
    }
    return `${countOf(pairs, 'pair')} ${unknown === undefined ? 'proposed' : 'scored'}`;
  },
};
