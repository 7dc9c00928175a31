/** What `classify` puts in the summary, and what the report shows of it. */
import { countOf, countOfVertices, formatCount } from '../../program/numbers.ts';
import { BAR, card, type Heading, meter, prose, type Shown, strong, type View, vertexId } from '../../program/view.ts';
import type { Findings } from '../analysis.ts';

export interface LabelFindings {
  readonly label: string;
  /** The vertices that were given it, and those that it was learnt from. */
  readonly vertices: number;
  readonly examples: number;
  /** Absent if no held-out vertex has it or was given it. */
  readonly f1?: number;
}

export interface Accuracy {
  /** Labelled vertices that were held out. */
  readonly heldOut: number;
  readonly microF1: number;
  /** If each held-out vertex were given as many labels as it has. */
  readonly rankedMicroF1: number;
  /** If each were given the commonest label of the examples. */
  readonly baselineF1: number;
}

export interface ClassifyFindings extends Findings, Partial<Accuracy> {
  readonly labels: number;
  /** The labelled vertices that the model learnt from. */
  readonly examples: number;
  readonly features: number;
  readonly passes: number;
  /** The labels that were given most. */
  readonly commonest: readonly LabelFindings[];
}

export const view: View<ClassifyFindings> = {
  title: 'Classification',
  shows: ['labels', 'examples', 'features', 'passes', 'heldOut', 'microF1', 'rankedMicroF1', 'baselineF1'],
  draw({ labels, examples, features, commonest, heldOut = 0, microF1, baselineF1 = 0 }): Shown {
    const isTested = microF1 !== undefined;
    const sources = features > 0 ? `the graph and ${countOf(features, 'feature')}` : 'the graph alone';
    const learnt = prose`${strong(countOf(labels, 'label'))} were learnt from ${countOfVertices(examples)}, by ${sources}.`;
    const tested = isTested
      ? prose`On ${countOfVertices(heldOut)} whose labels were hidden, the ${strong(`micro-F1 is ${microF1.toFixed(3)}`)}. Always giving the commonest label would score ${baselineF1.toFixed(3)}.`
      : 'To measure how often they are right, add --holdout 0.2.';
    const headings: Heading[] = [
      { title: 'label', holds: 'text' },
      BAR,
      { title: 'vertices' },
      { title: 'learnt from', holds: 'extra' },
      ...(isTested ? [{ title: 'F1' }] : []),
    ];
    const rows = commonest.map(({ label, vertices, examples, f1 }) => [
      vertexId(label),
      meter(vertices / commonest[0].vertices),
      formatCount(vertices),
      formatCount(examples),
      ...(isTested ? [f1?.toFixed(3) ?? ''] : []),
    ]);
    const caption = labels > rows.length && `The ${rows.length} that were given most, of ${formatCount(labels)}.`;
    return {
      lead: prose`${learnt} ${tested}`,
      headlines: [
        isTested
          ? { label: 'Micro-F1', value: microF1.toFixed(3), note: countOf(labels, 'label') }
          : { label: 'Labels learnt', value: formatCount(labels) },
      ],
      cards: [card('Predicted labels', { headings, rows }, caption)],
    };
  },
};
