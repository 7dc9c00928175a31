import { countOf, countOfVertices } from '../../program/numbers.ts';
import { card, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { Findings } from '../analysis.ts';
import type { Point } from './picture.ts';

export interface EmbedFindings extends Findings {
  readonly vertices: number;
  readonly dimensions: number;
  readonly seed: number;
  readonly picture: { readonly points: readonly Point[] };
}

export const view: View<EmbedFindings> = {
  title: 'Embedding',
  shows: ['vertices', 'dimensions', 'seed'],
  draw({ picture, dimensions }): Shown {
    const points = picture.points.filter(({ x, y }) => Number.isFinite(x) && Number.isFinite(y));
    const caption = `${countOfVertices(points.length)}, in two dimensions. Near dots have similar vectors, and large dots many neighbours.`;
    return {
      lead: dimensions !== undefined && prose`Each vertex has a vector of ${strong(countOf(dimensions, 'dimension'))}.`,
      cards: [points.length > 0 && card('A picture of the embedding', { points }, caption)],
    };
  },
};
