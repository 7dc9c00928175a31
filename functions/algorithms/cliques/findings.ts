import { brief, countOf, formatCount, headlineOf, percent, spell } from '../../program/numbers.ts';
import { type Card, card, type Heading, prose, type Shown, strong, type View } from '../../program/view.ts';
import type { Findings } from '../analysis.ts';

const LEAST_CHARTED = 3;

export interface CliqueFindings extends Findings {
  readonly k: number | 'all';
  /** False when the counts are estimates. */
  readonly exact: boolean;
  /** Decimal strings, by size. */
  readonly counts: Record<number, string>;
  readonly sample?: { readonly probability: number; readonly seed: number; readonly confidence: number };
  readonly intervals?: Record<number, { readonly low: string; readonly high: string | null }>;
}

/** The table has every digit. */
export function countCards(
  counts: Record<number, string>,
  unit: string,
  intervals?: CliqueFindings['intervals'],
): Card[] {
  const sizes = Object.entries(counts);
  if (sizes.every(([, count]) => count === '0')) return [];
  const headings: Heading[] = [{ title: 'size' }, { title: intervals ? 'estimate' : 'count', holds: 'digits' }];
  if (intervals) headings.push({ title: 'interval', holds: 'digits' });
  const rows = sizes.map(([size, count]) => {
    const { low, high } = intervals?.[+size] ?? {};
    const interval = low !== undefined && (high ? `${brief(low)} to ${brief(high)}` : `at least ${brief(low)}`);
    return [size, formatCount(count), interval].slice(0, headings.length);
  });
  if (sizes.length < LEAST_CHARTED) return [card('Clique counts', { headings, rows })];
  const chart = { bySize: counts, of: 'vertices in the clique', unit };
  return [card('Clique counts', chart), card(intervals ? 'Estimates' : 'Exact counts', { headings, rows })];
}

export const view: View<CliqueFindings> = {
  shows: ['k', 'exact'],
  draw({ counts, exact, sample, intervals }): Shown {
    const sizes = Object.entries(counts);
    const [size, count] = sizes.findLast(([, digits]) => digits !== '0') ?? sizes[0];
    const basis =
      sample &&
      ` These are estimates from a ${percent(sample.probability)} sample, with ${percent(sample.confidence)} intervals.`;
    return {
      lead: prose`The graph has ${!exact && 'about '}${strong(countOf(spell(count), 'clique'))} of ${strong(`${size} vertices`)}, in which every pair is joined.${basis}`,
      headlines: [{ label: `${size}-cliques`, value: headlineOf(count), note: exact ? undefined : 'estimated' }],
      cards: countCards(counts, 'cliques', intervals),
    };
  },
};
