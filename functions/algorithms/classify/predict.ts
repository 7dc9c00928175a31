/** Labels every vertex by the model and writes the table. Only then are the held-out labels looked at, to count hits. */
import { type Column, type Run, type Saved, savedBy } from '../../engine/contract.ts';
import { type Histogram, mergeHistograms } from '../../engine/fold.ts';
import { lowerBound, sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherIds } from '../../graph/gather.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { exportPace } from '../../results/pace.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { Arena } from '../../wasm/arena.ts';
import { Rows, rounded } from '../embed/rows.ts';
import type { Descent } from './descent.ts';
import { type Inputs, inputStride, streamInputs } from './features.ts';
import { fittingBytes } from './fit.ts';
import { type Labels, numberLabels } from './labels.ts';

export interface Predicting extends Inputs {
  readonly names: readonly string[];
  readonly model: Saved;
  /** A vertex then gets, beside its likeliest label, every other that is likelier than not. */
  readonly givesSeveral: boolean;
  readonly hidden?: Saved;
}

/** By label. A held-out label that no example had is -1. */
export interface Counts {
  /** Rows of the table. */
  readonly given: Histogram;
  /** Over the held-out vertices: the labels that they have, that they were given, and both. */
  readonly actual: Histogram;
  readonly predicted: Histogram;
  readonly hits: Histogram;
  /** The hits if each were given as many labels as it has. */
  readonly rankedHits: number;
  readonly tested: number;
}

const merge = (a: Counts, b: Counts): Counts => ({
  given: mergeHistograms([a.given, b.given]),
  actual: mergeHistograms([a.actual, b.actual]),
  predicted: mergeHistograms([a.predicted, b.predicted]),
  hits: mergeHistograms([a.hits, b.hits]),
  rankedHits: a.rankedHits + b.rankedHits,
  tested: a.tested + b.tested,
});

function countIn(histogram: Histogram, labels: Iterable<number>): void {
  for (const label of labels) histogram[label] = (histogram[label] ?? 0) + 1;
}

/** The labels with the greatest margins: at least `least`, and all that are above `floor`. */
function likeliest(margins: Float64Array, least: number, floor = Infinity): number[] {
  const chosen: number[] = [];
  while (chosen.length < margins.length) {
    let best = -1;
    for (let label = 0; label < margins.length; label++) {
      if ((best < 0 || margins[label] > margins[best]) && !chosen.includes(label)) best = label;
    }
    if (chosen.length >= least && margins[best] <= floor) break;
    chosen.push(best);
  }
  return chosen;
}

const LEADING: readonly Column[] = [
  { name: 'vertex', type: 'text' },
  { name: 'label', type: 'text' },
];

const predict = defineSweep<Predicting, { vertex: number }, Counts>({
  name: 'classify.export',
  isExport: true,
  async work(task, args, place) {
    const { graph, names, givesSeveral } = args;
    const { from, to } = rangeOf(args.cuts, task.index);
    const stride = inputStride(args.dimensions, args.features?.width);
    task.reserve(fittingBytes(names.length, stride) + (4 * stride + 64) * (to - from));
    const [ids, { weights }, hidden] = await Promise.all([
      gatherIds(task, graph, sequence(from, to)),
      task.read<Descent>(savedBy(args.model, task.index)),
      args.hidden && task.read<Labels>(savedBy(args.hidden, task.index)),
    ]);
    const arena = new Arena(4 * stride * (names.length + 1));
    const [model, input] = [new Rows(arena, names.length, stride), new Rows(arena, 1, stride)];
    model.values.set(weights);
    const margins = new Float64Array(names.length);
    const writer = new TableWriter(task, 'classify', [...LEADING, { name: 'score', type: 'real' }]);
    const test = hidden && {
      ...hidden,
      numbers: numberLabels(hidden, names),
      writer: new TableWriter(task, 'classify-holdout', [...LEADING, { name: 'predicted', type: 'integer' }]),
    };
    const counts = { given: {}, actual: {}, predicted: {}, hits: {}, rankedHits: 0, tested: 0 };

    const judge = (vertex: number, given: readonly number[]): void => {
      if (!test) return;
      const [start, end] = [lowerBound(test.vertices, vertex), lowerBound(test.vertices, vertex + 1)];
      if (start === end) return;
      const actual = test.numbers.subarray(start, end);
      const isRight = (label: number): boolean => actual.includes(label);
      countIn(counts.actual, actual);
      countIn(counts.predicted, given);
      countIn(counts.hits, given.filter(isRight));
      counts.rankedHits += likeliest(margins, actual.length).filter(isRight).length;
      counts.tested++;
      for (let row = start; row < end; row++) {
        test.writer.id(ids, vertex);
        test.writer.text(test.names[test.labels[row]]);
        test.writer.number(Number(given.includes(test.numbers[row])));
        test.writer.endRow();
      }
    };

    const pace = exportPace(task, to - from);
    let vertex = place?.vertex ?? 0;
    let isDue = false;
    for await (const [end, fill] of streamInputs(task, args, vertex)) {
      for (; vertex < end && !isDue; vertex++) {
        fill(input.values, vertex);
        for (let label = 0; label < names.length; label++) margins[label] = model.dot(label, input.at(0));
        const given = likeliest(margins, 1, givesSeveral ? 0 : Infinity);
        for (const label of given) {
          writer.id(ids, vertex);
          writer.text(names[label]);
          writer.number(rounded(1 / (1 + Math.exp(-margins[label]))));
          writer.endRow();
        }
        countIn(counts.given, given);
        judge(vertex, given);
        if (writer.isFull) await writer.flush();
        if (test?.writer.isFull) await test.writer.flush();
        isDue = pace.isDue(1);
      }
      if (isDue) break;
    }
    await Promise.all([writer.close(), test?.writer.close()]);
    return { next: vertex < to - from ? { vertex } : undefined, report: counts };
  },
  merge,
});

export async function predictLabels(run: Run, args: Predicting): Promise<Counts> {
  return (await sweep(run, predict, shardCount(args.cuts), args)).reports.reduce(merge);
}
