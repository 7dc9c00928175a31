/**
 * Logistic regression, one label against the rest. Examples stay with their shards. In a pass each shard adds up the
 * loss and its gradient over its own; then every shard reads all those sums and takes the same step, so the model never
 * passes through reduce. A lone shard goes from pass to pass in one superstep.
 *
 * Nothing here is given the held-out labels.
 */
import { heldBytes } from '../../engine/bundle.ts';
import { defineStep, type Outcome, type Run, type Saved, savedBy, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { lowerBound } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { streamSaved } from '../../graph/gather.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import { Arena } from '../../wasm/arena.ts';
import { Rows } from '../embed/rows.ts';
import { beginDescent, type Descent, descend, descentBytes, type Evaluated } from './descent.ts';
import { type Inputs, inputStride, streamInputs } from './features.ts';
import { type Labels, numberLabels } from './labels.ts';

export const MOST_PASSES = 50;
/** The loss includes half this times the squared length of the weights. */
const PENALTY = 1 / 3;
/** Sums in 32 bits move to 64 after this many examples, and only then may a task pause. */
const EXAMPLES_PER_RUN = 256;

/** Example i has row i of `inputs`, and the labels from `offsets[i]` up to `offsets[i + 1]`. */
interface Examples {
  readonly inputs: Float32Array;
  readonly offsets: Int32Array;
  readonly labels: Int32Array;
}

const savedExamples = defineState<Examples>('classify.examples');
const savedDescent = defineState<Descent>('classify.descent');
const savedSums = defineState<Evaluated>('classify.sums');

export interface Lesson extends Inputs {
  readonly known: Saved;
  readonly names: readonly string[];
}

interface Taught {
  readonly examples: number;
  /** How many examples have each label. */
  readonly counts: readonly number[];
}

const gatherExamples = defineStep({
  name: 'classify.examples',
  async map(task, lesson: Lesson): Promise<Taught> {
    const { cuts, dimensions, features, names } = lesson;
    const known = await task.read<Labels>(savedBy(lesson.known, task.index));
    const vertices = known.vertices.filter((vertex, i, all) => i === 0 || vertex !== all[i - 1]);
    const stride = inputStride(dimensions, features?.width);
    const { from, to } = rangeOf(cuts, task.index);
    task.reserve(4 * stride * (2 * vertices.length + to - from));
    const inputs = new Float32Array(vertices.length * stride);
    let next = 0;
    for await (const [end, fill] of streamInputs(task, lesson)) {
      for (; next < vertices.length && vertices[next] < end; next++)
        fill(inputs.subarray(next * stride), vertices[next]);
    }
    const offsets = Int32Array.from([...vertices, to - from], (vertex) => lowerBound(known.vertices, vertex));
    const labels = numberLabels(known, names);
    savedExamples.save(task, { inputs, offsets, labels });
    const counts = names.map(() => 0);
    for (const label of labels) counts[label]++;
    return { examples: vertices.length, counts };
  },
  reduce: (reports: Taught[], { names }): Taught => ({
    examples: sum(reports.map(({ examples }) => examples)),
    counts: names.map((_, label) => sum(reports.map(({ counts }) => counts[label]))),
  }),
});

const noSums = (labels: number, stride: number): Evaluated => ({
  losses: new Float64Array(labels),
  gradients: new Float64Array(labels * stride),
});

/** Adds the examples from `first` on to the sums, until it is time to pause. Returns how far it came. */
function addExamples(examples: Examples, descent: Descent, sums: Evaluated, first: number, pace: Pace): number {
  const { inputs, offsets, labels } = examples;
  const { isSettled } = descent;
  const [count, stride] = [offsets.length - 1, descent.weights.length / isSettled.length];
  return Arena.borrow(4 * stride * (2 * isSettled.length + EXAMPLES_PER_RUN), (arena) => {
    const [model, gradients] = [0, 1].map(() => new Rows(arena, isSettled.length, stride));
    const rows = new Rows(arena, EXAMPLES_PER_RUN, stride);
    for (let i = 0; i < model.values.length; i++) model.values[i] = descent.weights[i] + descent.moves[i];
    const signs = new Int8Array(isSettled.length);
    for (let start = first; start < count; start += EXAMPLES_PER_RUN) {
      const end = Math.min(count, start + EXAMPLES_PER_RUN);
      rows.values.set(inputs.subarray(start * stride, end * stride));
      gradients.values.fill(0);
      for (let example = start; example < end; example++) {
        signs.fill(-1);
        for (let at = offsets[example]; at < offsets[example + 1]; at++) signs[labels[at]] = 1;
        const row = rows.at(example - start);
        for (let label = 0; label < signs.length; label++) {
          if (isSettled[label]) continue;
          const margin = signs[label] * model.dot(label, row);
          const small = Math.exp(-Math.abs(margin));
          sums.losses[label] += Math.log1p(small) + Math.max(0, -margin);
          gradients.blend(label, 1, row, (-signs[label] * (margin > 0 ? small : 1)) / (1 + small));
        }
      }
      for (let i = 0; i < sums.gradients.length; i++) sums.gradients[i] += gradients.values[i];
      if (end < count && pace.isDue(EXAMPLES_PER_RUN * signs.length)) return end;
    }
    return count;
  });
}

/** Adds the penalty to the shards' sums, and steps. */
async function takeStep(descent: Descent, shards: AsyncIterable<Evaluated> | Evaluated[]): Promise<void> {
  const { weights, moves } = descent;
  const stride = weights.length / descent.losses.length;
  const all = noSums(descent.losses.length, stride);
  for (let i = 0; i < weights.length; i++) {
    all.gradients[i] = PENALTY * (weights[i] + moves[i]);
    all.losses[Math.floor(i / stride)] += (PENALTY / 2) * (weights[i] + moves[i]) ** 2;
  }
  for await (const { losses, gradients } of shards) {
    for (let i = 0; i < losses.length; i++) all.losses[i] += losses[i];
    for (let i = 0; i < gradients.length; i++) all.gradients[i] += gradients[i];
  }
  descend(descent, all);
}

interface PassArgs {
  readonly labels: number;
  readonly stride: number;
  readonly isAlone: boolean;
  /** Made so far, and what the shards added up in the last of them. */
  readonly passes: number;
  readonly sums?: Saved;
}

interface Passed {
  readonly passes: number;
  /** The labels whose weights still move. */
  readonly unsettled: number;
  readonly isDone: boolean;
}

interface Place extends Evaluated {
  readonly passes: number;
  readonly example: number;
}

export const fittingBytes = (labels: number, stride: number): number => 3 * descentBytes(labels, stride);

async function restoreDescent(task: Task, { labels, stride }: PassArgs): Promise<Descent> {
  const saved = await savedDescent.find(task);
  return saved ? structuredClone(saved) : beginDescent(labels, stride);
}

const pass = defineSweep<PassArgs, Place, Passed>({
  name: 'classify.fit',
  async work(task, args, place) {
    const { labels, stride, isAlone } = args;
    const [examples, descent] = await Promise.all([savedExamples.restore(task), restoreDescent(task, args)]);
    task.reserve(heldBytes(examples) + fittingBytes(labels, stride));
    if (args.sums && !place) await takeStep(descent, streamSaved<Evaluated>(task, args.sums));
    const pace = new Pace(task);
    const stop = (passes: number, isDone: boolean): { report: Passed } => {
      savedDescent.save(task, descent);
      return { report: { passes, isDone, unsettled: labels - sum(descent.isSettled) } };
    };
    let { passes, example, ...sums } = place
      ? structuredClone(place)
      : { passes: args.passes, example: 0, ...noSums(labels, stride) };
    while (passes < MOST_PASSES && descent.isSettled.includes(0)) {
      example = addExamples(examples, descent, sums, example, pace);
      if (example === examples.offsets.length - 1) {
        passes++;
        if (!isAlone) {
          savedSums.save(task, sums);
          return stop(passes, false);
        }
        await takeStep(descent, [sums]);
        [example, sums] = [0, noSums(labels, stride)];
        if (!task.shouldYield()) continue;
      }
      savedDescent.save(task, descent);
      return { next: { passes, example, ...sums } };
    }
    return stop(passes, true);
  },
  merge: (a) => a,
});

export interface Fitted extends Taught {
  readonly passes: number;
  /** Every shard saved the same `Descent`. */
  readonly model: Saved;
  /** Discard it when the model has served. */
  readonly last: Outcome;
}

export async function fitModel(run: Run, lesson: Lesson): Promise<Fitted> {
  const shards = shardCount(lesson.cuts);
  const gathered = await run.superstep(gatherExamples, shards, lesson);
  const stride = inputStride(lesson.dimensions, lesson.features?.width);
  let args: PassArgs = { labels: lesson.names.length, stride, isAlone: shards === 1, passes: 0 };
  for (let last: Outcome = gathered; ; ) {
    const swept = await sweep(run, pass, shards, args, last);
    const [{ passes, unsettled, isDone }] = swept.reports;
    last = swept.last;
    run.trace({ unsettled });
    if (isDone) return { ...gathered.result, passes, model: savedDescent.savedIn(last), last };
    args = { ...args, passes, sums: savedSums.savedIn(last) };
  }
}
