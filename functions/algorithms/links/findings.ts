/** What `links` puts in the summary, and what the report shows of it. */

import {
  BAR,
  card,
  type Heading,
  meter,
  type Prose,
  prose,
  type Shown,
  strong,
  type View,
} from '../../program/view.ts';
import type { Findings } from '../analysis.ts';
import type { Evaluation } from './evaluate.ts';
import { type LikelyPair, showProposed } from './likeliest.ts';
import type { Hidden } from './split.ts';

type Scores = Readonly<Record<'precision' | 'recall' | 'f1', number>>;

export interface LinkFindings extends Findings, Partial<Evaluation> {
  /** The rows of links.csv. */
  readonly pairs: number;
  /** The first of them, if they were proposed. */
  readonly likeliest?: readonly LikelyPair[];
  /** Rows of `--pairs` that name an id which the graph does not have. */
  readonly unknown?: number;
  readonly hidden?: Hidden;
}

export const view: View<LinkFindings> = {
  title: 'Link prediction',
  shows: ['pairs', 'precision', 'recall', 'f1', 'baselineF1', 'beatsBaseline'],
  draw({ method = '', precision = 0, recall = 0, f1, jaccard, baselineF1, beatsBaseline, pairs, likeliest }): Shown {
    if (f1 === undefined) return showProposed(pairs, likeliest);
    const row = (name: string, scores: Scores): Prose[] => [
      name,
      meter(scores.f1),
      ...[scores.precision, scores.recall, scores.f1].map((score) => score.toFixed(3)),
    ];
    const rows = [
      row(method, { precision, recall, f1 }),
      ...(jaccard && method !== 'jaccard' ? [row('jaccard', jaccard)] : []),
    ];
    const headings: Heading[] = [
      { title: 'method', holds: 'text' },
      BAR,
      ...['precision', 'recall', 'F1'].map((title) => ({ title })),
    ];
    const baseline =
      baselineF1 === undefined ? '' : ` Calling every pair an edge would score ${baselineF1.toFixed(3)}.`;
    const verdict =
      beatsBaseline === false ? ' The prediction is no better, or hardly, so do not rely on its scores.' : '';
    return {
      lead: prose`On edges that were hidden from it, the prediction has an ${strong(`F1 of ${f1.toFixed(3)}`)}.${baseline}${verdict}`,
      headlines: [{ label: 'Link F1', value: f1.toFixed(3), note: jaccard && `Jaccard ${jaccard.f1.toFixed(3)}` }],
      cards: [card('Quality on held-out edges', { headings, rows })],
    };
  },
};
