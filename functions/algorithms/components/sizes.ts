/** How many vertices carry each label, where a label is a vertex. Each label is totalled by that vertex's owner. */
import { defineStep, type Run } from '../../engine/contract.ts';
import { type Histogram, mergeHistograms, nothing, sum } from '../../engine/fold.ts';
import { sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues } from '../../graph/gather.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import { defineChannel } from '../../program/scatter.ts';

const LARGEST_LABELS = 10;

export interface LabelSizes {
  readonly count: number;
  /** Labels by size. It has at most √(2 × vertices) entries. */
  readonly histogram: Histogram;
  /** From the largest down; of equals, the highest label first. */
  readonly largest: readonly { readonly label: number; readonly size: number }[];
}

const partialCounts = defineChannel<{ counts: Int32Array }>('labels.counts');

const countLabels = defineStep({
  name: 'labels.count',
  async map(task, { labels }: { labels: VertexValues }): Promise<null> {
    const { from, to } = rangeOf(labels.cuts, task.index);
    const values = await gatherValues<Int32Array>(task, labels, sequence(from, to));
    const set = new VertexSet(labels.cuts[labels.cuts.length - 1]).addAll(values);
    const distinct = set.seal();
    const counts = new Int32Array(distinct.length);
    for (let i = 0; i < values.length; i++) if (values[i] >= 0) counts[set.rank(values[i])]++;
    partialCounts.scatter(task, labels.cuts, { keys: distinct, counts });
    return null;
  },
  reduce: nothing,
});

const leading = (entries: LabelSizes['largest']): LabelSizes['largest'] =>
  entries.toSorted((a, b) => b.size - a.size || b.label - a.label).slice(0, LARGEST_LABELS);

const totalLabels = defineStep({
  name: 'labels.total',
  async map(task, { labels: { cuts } }: { labels: VertexValues }): Promise<LabelSizes> {
    const { from, to } = rangeOf(cuts, task.index);
    const sizes = new Int32Array(to - from);
    for await (const { keys, counts } of partialCounts.receive(task)) {
      for (let i = 0; i < keys.length; i++) sizes[keys[i] - from] += counts[i];
    }
    const histogram: Histogram = {};
    let largest: LabelSizes['largest'] = [];
    for (let i = sizes.length - 1; i >= 0; i--) {
      if (sizes[i] === 0) continue;
      histogram[sizes[i]] = (histogram[sizes[i]] ?? 0) + 1;
      if (sizes[i] > (largest[LARGEST_LABELS - 1]?.size ?? 0))
        largest = leading([...largest, { label: from + i, size: sizes[i] }]);
    }
    return { count: sum(Object.values(histogram)), histogram, largest };
  },
  reduce: (reports: LabelSizes[]): LabelSizes => ({
    count: sum(reports.map((report) => report.count)),
    histogram: mergeHistograms(reports.map((report) => report.histogram)),
    largest: leading(reports.flatMap((report) => report.largest)),
  }),
});

/** Negative labels are not counted. */
export async function measureLabels(run: Run, labels: VertexValues): Promise<LabelSizes> {
  const counted = await run.superstep(countLabels, shardCount(labels.cuts), { labels });
  return (await run.superstep(totalLabels, shardCount(labels.cuts), { labels }, counted)).result;
}
