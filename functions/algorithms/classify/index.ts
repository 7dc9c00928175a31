/** Vertex classification: learns labels from the vertices that have them, by their vectors and features, and labels all. */

import * as z from 'zod';
import { type Histogram, sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { Cost } from '../../program/cost.ts';
import { countOf, countOfVertices } from '../../program/numbers.ts';
import { positiveNumber, tableOption } from '../../program/options.ts';
import type { Table } from '../../tables/table.ts';
import type { Analysis } from '../analysis.ts';
import { dimensionsOption, seedOption } from '../embed/index.ts';
import type { Recipe } from '../embed/method.ts';
import { storedVectors } from '../embed/pieces.ts';
import { planTraining, trainVectors } from '../embed/train.ts';
import { costAfter } from './cost.ts';
import { type Accuracy, type ClassifyFindings, type LabelFindings, view } from './findings.ts';
import { fitModel } from './fit.ts';
import { type Counts, predictLabels } from './predict.ts';
import { readFeatures, readLabels } from './read.ts';

const DIMENSIONS = 128;
const SHOWN_LABELS = 12;
/** As read, as an example, and as that is saved. */
const BYTES_PER_FEATURE = 12;

const options = z
  .object({
    labels: tableOption('vertices and their labels, to learn from'),
    features: tableOption('vertices and numbers that describe them, to learn from beside the graph'),
    holdout: positiveNumber('hide the labels of this share of the vertices, and measure the predictions', 'F', 0.99),
    dimensions: dimensionsOption(DIMENSIONS),
    seed: seedOption,
  })
  .refine(
    ({ labels }) => labels !== undefined,
    'classify needs --labels FILE, with a vertex and its label on each line.',
  );

const recipeOf = (method: string | undefined, seed: number): Recipe => ({
  method: method === 'vcne' ? method : 'spectral',
  seed,
});

const total = (histogram: Histogram): number => sum(Object.values(histogram));

function accuracyOf({ actual, predicted, hits, rankedHits, tested }: Counts, examples: readonly number[]): Accuracy {
  const commonest = examples.indexOf(Math.max(...examples));
  return {
    heldOut: tested,
    microF1: (2 * total(hits)) / (total(actual) + total(predicted)),
    rankedMicroF1: rankedHits / total(actual),
    baselineF1: (2 * (actual[commonest] ?? 0)) / (total(actual) + tested),
  };
}

function commonestOf(names: readonly string[], counts: Counts, examples: readonly number[]): LabelFindings[] {
  const all = names.map((label, i) => {
    const met = (counts.actual[i] ?? 0) + (counts.predicted[i] ?? 0);
    const f1 = met > 0 ? (2 * (counts.hits[i] ?? 0)) / met : undefined;
    return { label, vertices: counts.given[i] ?? 0, examples: examples[i], f1 };
  });
  return all.sort((a, b) => b.vertices - a.vertices).slice(0, SHOWN_LABELS);
}

export const classify: Analysis<z.infer<typeof options>, ClassifyFindings> = {
  name: 'classify',
  description: 'a label for every vertex, learnt from those that have one',
  otherNames: ['classification', 'node-classification', 'predict-labels'],
  methods: ['spectral', 'vcne'],
  options,
  tables: ({ holdout }) => ['classify', holdout !== undefined && 'classify-holdout'],
  view,
  needs: () => ({ weights: 'total', nonNegativeWeights: true }),
  cost: (run, graph, { dimensions = DIMENSIONS }, method): Cost =>
    costAfter(planTraining(run, graph, dimensions, recipeOf(method, 1)), graph, dimensions),
  async run(run, graph, { holdout, dimensions = DIMENSIONS, seed = 1 }, method, tables): Promise<ClassifyFindings> {
    const recipe = recipeOf(method, seed);
    const featureBytes = BYTES_PER_FEATURE * (tables?.features?.columns.length ?? 0);
    const at = { graph, cuts: planTraining(run, graph, dimensions, recipe, 0, featureBytes).cuts };
    const { names, known, hidden } = await readLabels(run, at, tables?.labels as Table, holdout, seed);
    const features = tables?.features && (await readFeatures(run, at, tables.features));
    const trained = await trainVectors(run, { ...at, dimensions, ...recipe });
    const inputs = { ...at, dimensions, stored: storedVectors(trained), features, names };
    const { model, examples, counts, passes, last } = await fitModel(run, { ...inputs, known });
    const tally = await predictLabels(run, {
      ...inputs,
      model,
      givesSeveral: sum(counts) > examples,
      hidden: holdout === undefined ? undefined : hidden,
    });
    run.discard(trained);
    run.discard(last);
    const accuracy = holdout === undefined ? undefined : accuracyOf(tally, counts);
    if (accuracy && accuracy.microF1 <= accuracy.baselineF1) {
      run.warn(
        `classify's micro-F1 of ${accuracy.microF1.toFixed(3)} is no better than giving every vertex the commonest label (${accuracy.baselineF1.toFixed(3)}). Do not rely on its labels.`,
      );
    }
    return {
      shards: shardCount(at.cuts),
      labels: names.length,
      examples,
      features: features?.width ?? 0,
      passes,
      ...accuracy,
      commonest: commonestOf(names, tally, counts),
    };
  },
  describe({ labels, examples, heldOut = 0, microF1 }): string {
    const learnt = `${countOf(labels, 'label')} learnt from ${countOfVertices(examples)}`;
    return microF1 === undefined ? learnt : `${learnt}; micro-F1 ${microF1.toFixed(3)} on ${heldOut} held out`;
  },
};
