/**
 * Trains the perceptron on edges that the vectors never saw, and as many non-edges. The shards make the examples, and
 * one task learns from them: their number has a bound that does not grow with the graph. The weights of the epoch with
 * the least loss in validation are kept. Pairs of the test take no part.
 */
import { heldBytes } from '../../engine/bundle.ts';
import { defineStep, type Run, type Saved } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { concatenate, orderPairs, pick, sequence } from '../../graph/arrays.ts';
import { shardCount } from '../../graph/cuts.ts';
import { streamSaved } from '../../graph/gather.ts';
import { mix, Random } from '../../graph/random.ts';
import { defineState } from '../../program/state.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { lotOf } from '../embed/holdout.ts';
import type { StoredVectors } from '../embed/pieces.ts';
import { strideOf } from '../embed/rows.ts';
import { combine, Perceptron, randomWeights, type Weights } from './perceptron.ts';
import { visitVectors } from './score.ts';
import { type Hidden, IS_EDGE, IS_TEST, IS_TRAINING, labelledPairs, type Split } from './split.ts';

const MOST_EPOCHS = 20;
/** Training ends after this many epochs without a better model. */
const IDLE_EPOCHS = 3;
/** In the first epoch. It then falls. */
const RATE = 0.02;
/** Choosing an epoch takes a sample of about this many of validation's edges, and as many non-edges. */
const MOST_VALIDATING = 2000;

/** Rough, on one core. */
export const LEARNING_SECONDS = 10;

interface Examples {
  readonly inputs: Float32Array;
  readonly kinds: Int32Array;
}

const savedExamples = defineState<Examples>('links.examples');
const savedBest = defineState<Weights>('links.perceptron');

interface Lesson extends Split {
  readonly stored: StoredVectors;
  readonly hidden: Hidden;
}

const makeExamples = defineStep({
  name: 'links.examples',
  async map(task, lesson: Lesson): Promise<null> {
    const { dimensions, holdout, hidden, stored } = lesson;
    const { firsts, seconds, kinds } = await labelledPairs(task, lesson, hidden);
    const isSampled = (i: number): boolean =>
      lotOf(mix(holdout.seed + 1), firsts[i], seconds[i]) < MOST_VALIDATING / hidden.validation;
    // In the order of their vertices, which is the same on any shards.
    const used = orderPairs(firsts, seconds).filter(
      (i) => (kinds[i] & IS_TRAINING) !== 0 || (!(kinds[i] & IS_TEST) && isSampled(i)),
    );
    const stride = strideOf(dimensions);
    const inputs = new Float32Array(used.length * stride);
    const pairs = { firsts: pick(firsts, used), seconds: pick(seconds, used) };
    await visitVectors(task, lesson, stored, pairs, 2 * inputs.byteLength, (i, vectors, origin) => {
      const input = inputs.subarray(i * stride, (i + 1) * stride);
      combine(input, vectors.heap, ...vectors.positionsOf(pairs.firsts[i], origin, pairs.seconds[i]));
    });
    savedExamples.save(task, { inputs, kinds: pick(kinds, used) });
    return null;
  },
  reduce: nothing,
});

export interface Learnt {
  readonly epochs: number;
  /** The one whose weights were kept. */
  readonly bestEpoch: number;
}

interface Progress extends Learnt {
  readonly leastLoss: number;
}

const learn = defineSweep<{ examples: Saved; dimensions: number; seed: number }, Progress & Weights, Learnt>({
  name: 'links.learn',
  async work(task, { examples, dimensions, seed }, place) {
    const parts = await collect(streamSaved<Examples>(task, examples));
    task.reserve(1.2 * heldBytes(parts));
    const stride = strideOf(dimensions);
    const inputs = parts.flatMap((part) =>
      Array.from(part.kinds, (_, i) => part.inputs.subarray(i * stride, (i + 1) * stride)),
    );
    const kinds = concatenate(
      parts.map((part) => part.kinds),
      new Int32Array(0),
    );
    const validating = sequence(0, kinds.length).filter((i) => !(kinds[i] & IS_TRAINING));
    const perceptron = new Perceptron(place ?? randomWeights(dimensions, seed));
    let { epochs, bestEpoch, leastLoss } = place ?? { epochs: 0, bestEpoch: 0, leastLoss: Number.MAX_VALUE };
    do {
      const training = sequence(0, kinds.length).filter((i) => kinds[i] & IS_TRAINING);
      const random = new Random(seed, ++epochs);
      for (let left = training.length; left > 0; left--) {
        const drawn = random.below(left);
        perceptron.input.set(inputs[training[drawn]]);
        perceptron.learn(kinds[training[drawn]] & IS_EDGE, RATE / epochs);
        training[drawn] = training[left - 1];
      }
      let loss = 0;
      for (const i of validating) {
        perceptron.input.set(inputs[i]);
        loss -= Math.log(1e-9 + (kinds[i] & IS_EDGE ? perceptron.predict() : 1 - perceptron.predict()));
      }
      if (loss < leastLoss) {
        [leastLoss, bestEpoch] = [loss, epochs];
        savedBest.save(task, new Perceptron(perceptron.weights).weights);
      }
      if (epochs === MOST_EPOCHS || epochs === bestEpoch + IDLE_EPOCHS) return { report: { epochs, bestEpoch } };
    } while (!task.shouldYield());
    return { next: { ...perceptron.weights, epochs, bestEpoch, leastLoss } };
  },
});

/** Task 0 saved the weights. */
export async function trainPerceptron(run: Run, lesson: Lesson): Promise<Saved> {
  const made = await run.superstep(makeExamples, shardCount(lesson.cuts), lesson);
  const args = { examples: savedExamples.savedIn(made), dimensions: lesson.dimensions, seed: lesson.holdout.seed };
  const { reports, last } = await sweep(run, learn, 1, args);
  run.discard(made);
  run.note({ perceptron: reports[0] });
  return savedBest.savedIn(last);
}
