import { formatCount, headlineOf } from '../../program/numbers.ts';
import { prose, type Shown, strong, type View } from '../../program/view.ts';
import type { Findings } from '../analysis.ts';

export interface RectangleFindings extends Findings {
  /** A decimal, since it can pass 2^53. */
  readonly count: string;
}

export const view: View<RectangleFindings> = {
  shows: ['count'],
  draw({ count }): Shown {
    return {
      lead: prose`The graph has ${strong(formatCount(count))} ${count === '1' ? 'cycle' : 'cycles'} of four vertices.`,
      headlines: [{ label: 'Rectangles', value: headlineOf(count) }],
    };
  },
};
