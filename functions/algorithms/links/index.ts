/** Link prediction: how likely an edge is between two vertices, by their vectors or by the Jaccard index. */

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
import type { Holdout } from '../embed/holdout.ts';
import { dimensionsOption, seedOption } from '../embed/index.ts';
import type { Recipe } from '../embed/method.ts';
import { type Layout, storedVectors } from '../embed/pieces.ts';
import { planTraining, trainVectors } from '../embed/train.ts';
import { evaluate } from './evaluate.ts';
import { type LinkFindings, view } from './findings.ts';
import { LEARNING_SECONDS, trainPerceptron } from './learn.ts';
import { type LinkMethod, proposePairs, proposingSeconds, warnOfProposing } from './propose.ts';
import { type Scoring, scorePairs } from './score.ts';
import { countHidden, type Hidden, holdoutOf, holdoutWithTraining } from './split.ts';
import { scoreColumn, writePairs } from './table.ts';

/** More dimensions than `embed` has: unrelated vectors then agree less by chance, and none is written out. */
const DEFAULTS = { top: 100, dimensions: 256, vcneDimensions: 128 } as const;
/** One worker merges the shards' best. */
const MOST_TOP = 1_000_000;

const options = z
  .object({
    top: wholeNumber(`propose the N likeliest new edges (default: ${DEFAULTS.top})`, 1, MOST_TOP),
    pairs: tableOption('score these pairs of vertices instead'),
    holdout: positiveNumber('hide this share of the edges, and measure how well they are predicted', 'F', 0.5),
    dimensions: dimensionsOption(`${DEFAULTS.dimensions}; vcne: ${DEFAULTS.vcneDimensions}`),
    seed: seedOption,
  })
  .refine(
    ({ top, pairs, holdout }) => [top, pairs, holdout].filter((given) => given !== undefined).length <= 1,
    'links takes only one of --top, --pairs and --holdout.',
  );

interface Plan extends Layout {
  readonly seed: number;
  readonly method: LinkMethod;
}

interface Hiding {
  readonly holdout: Holdout;
  readonly hidden: Hidden;
}

const recipeOf = ({ method, seed }: Pick<Plan, 'method' | 'seed'>): Recipe => ({
  method: method === 'vcne' ? method : 'spectral',
  seed,
});

async function hideEdges(run: Run, plan: Plan, test: number): Promise<Hiding> {
  const holdout = (plan.method === 'vcne' ? holdoutWithTraining : holdoutOf)(plan.graph, test, plan.seed);
  return { holdout, hidden: await countHidden(run, { ...plan, holdout }) };
}

/** Trains what the method scores by, and drops the vectors after `use`. */
async function withScoring<T>(run: Run, plan: Plan, use: (scoring: Scoring) => Promise<T>, test?: Hiding): Promise<T> {
  const { seed: _, method, ...layout } = plan;
  if (method === 'jaccard') return use({ ...layout, holdout: test?.holdout });
  const lesson = method === 'vcne' ? (test ?? (await hideEdges(run, plan, 0))) : undefined;
  const trained = await trainVectors(run, { ...layout, ...recipeOf(plan), holdout: (lesson ?? test)?.holdout });
  const stored = storedVectors(trained);
  const perceptron = lesson && (await trainPerceptron(run, { ...layout, ...lesson, stored }));
  const result = await use({ ...layout, holdout: test?.holdout, stored, perceptron });
  run.discard(trained);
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
  const test = await hideEdges(run, plan, share);
  const { hidden } = test;
  const { result } = await withScoring(
    run,
    plan,
    (scoring) => run.superstep(evaluate, shards, { ...scoring, ...test }),
    test,
  );
  if (!result.beatsBaseline) {
    run.warn(
      `links's F1 of ${result.f1.toFixed(3)} is no better, or hardly, than calling every pair an edge (${result.baselineF1.toFixed(3)}). Do not rely on its scores for this graph.`,
    );
  }
  return { shards, pairs: 2 * hidden.test, hidden, ...result };
}

type Choices = Omit<Plan, 'graph' | 'cuts'>;

function choicesOf({ dimensions, seed = 1 }: z.infer<typeof options>, method = 'embedding'): Choices {
  const usual = method === 'vcne' ? DEFAULTS.vcneDimensions : DEFAULTS.dimensions;
  return { dimensions: dimensions ?? usual, seed, method: method as LinkMethod };
}

function planLinks(run: Run, graph: Graph, choices: Choices, seconds: number): ShardedWork {
  if (choices.method !== 'jaccard') return planTraining(run, graph, choices.dimensions, recipeOf(choices), seconds);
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
  methods: ['embedding', 'jaccard', 'vcne'],
  cedes: { vcne: 'embed' },
  options,
  tables: ({ holdout }) => ['links', holdout !== undefined && 'links-holdout'],
  view,
  idle: ({ holdout }, method): IdleOptions => ({
    dimensions: method === 'jaccard' && 'with --method jaccard',
    seed: method === 'jaccard' && holdout === undefined && 'with --method jaccard, unless there is a --holdout',
  }),
  cost(run, graph, given, method): Cost {
    const isProposing = given.pairs === undefined && given.holdout === undefined;
    const choices = choicesOf(given, method);
    const scoring = planLinks(run, graph, choices, isProposing ? proposingSeconds(graph, choices.method) : 0);
    const others = isProposing ? smallTableWork : lightWork(scoring.tasks, { supersteps: 3 });
    const learning =
      method === 'vcne'
        ? [lightWork(scoring.tasks, { supersteps: 2 }), lightWork(1, { seconds: LEARNING_SECONDS })]
        : [];
    return { shards: scoring.tasks, work: [scoring, ...learning, others], isRough: !isProposing || method === 'vcne' };
  },
  async run(run, graph, given, method, tables): Promise<LinkFindings> {
    const { top = DEFAULTS.top, pairs, holdout } = given;
    const choices = choicesOf(given, method);
    const seconds = pairs === undefined && holdout === undefined ? proposingSeconds(graph, choices.method) : 0;
    const plan = { ...choices, graph, cuts: planLinks(run, graph, choices, seconds).cuts };
    if (holdout !== undefined) return holdOut(run, plan, holdout);
    if (pairs !== undefined) return scoreTable(run, plan, tables?.pairs as Table);
    warnOfProposing(run, graph, plan.method);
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
