/** Listings can dwarf their graph, so each is counted first and refused if it is too long. */
import { InputError } from '../engine/errors.ts';
import { countOf, formatCount } from '../program/numbers.ts';
import { toggle, wholeNumber } from '../program/options.ts';
import type { IdleOptions } from './analysis.ts';

/** A few gigabytes of CSV. */
const DEFAULT_LIST_LIMIT = 100_000_000;

export const listingOptions = {
  list: toggle('also write each one as a table'),
  'list-limit': wholeNumber(`refuse a list of more than N rows (default: ${formatCount(DEFAULT_LIST_LIMIT)})`, 0),
};

export function idleListing({ list }: { readonly list?: boolean }): IdleOptions {
  return { 'list-limit': !list && 'without --list' };
}

/** What a job adds to the options of an analysis when another of its analyses takes `--list` too. */
export interface SharedListing {
  readonly sharesList?: boolean;
}

/** Why the list cannot be written, if it cannot. */
export function listingFault(what: string, rows: number | bigint, limit = DEFAULT_LIST_LIMIT): string | undefined {
  if (rows <= limit) return undefined;
  return (
    `The list of ${what} would have ${countOf(`${rows}`, 'row')}, and the limit is ${formatCount(limit)}. ` +
    `Raise it with --list-limit ${rows}, or count without --list.`
  );
}

export function checkListing(what: string, rows: number | bigint, limit?: number): void {
  const fault = listingFault(what, rows, limit);
  if (fault) throw new InputError(fault);
}
