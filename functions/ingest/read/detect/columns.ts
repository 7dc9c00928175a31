/** Chooses the columns that hold the two ends of an edge. */
import { InputError } from '../../../engine/errors.ts';
import type { ReadOptions } from '../options.ts';
import { quoted } from '../rows/sink.ts';
import { findEndpoints, namesRowNumber, requireColumn } from './names.ts';

/** The cells of the first rows. */
export type Body = readonly (readonly string[])[];

const ARROW = /^(-+>?|<-+>|=+>|[→↔])$/;
const SEARCHED_COLUMNS = 100;

export const widthOf = (names: readonly string[] | undefined, body: Body): number =>
  Math.max(names?.length ?? 0, ...body.map((cells) => cells.length));

/** It warns where the choice is a guess among named columns. */
export function chooseEndpoints(
  file: string,
  names: readonly string[] | undefined,
  body: Body,
  { columns }: ReadOptions,
): { source: number; target: number; warnings: string[] } {
  const width = widthOf(names, body);
  if (columns && width > 0) {
    const [source, target] = columns.map((column) => requireColumn(file, '--columns', column, names, width));
    if (source === target) throw new InputError('--columns names one column twice. Name the source, then the target.');
    return { source, target, warnings: [] };
  }
  const known = names && findEndpoints(names);
  if (known) return { source: known.source, target: known.target, warnings: [] };

  const isUsed = (column: number): boolean =>
    names ? names[column] !== '' : body.some((cells) => cells[column] && !ARROW.test(cells[column]));
  const used = Array.from({ length: Math.min(width, SEARCHED_COLUMNS) }, (_, column) => column).filter(isUsed);
  const isUnique = new Set(body.map((cells) => cells[0])).size === body.length;
  const hasRowNumbers = names && used.length > 2 && used[0] === 0 && namesRowNumber(names[0]) && isUnique;
  const [source, target] = used.length < 2 ? [0, 1] : used.slice(hasRowNumbers ? 1 : 0);
  if (!names || used.length <= 2) return { source, target, warnings: [] };
  const taken = `${quoted(names[source])} and ${quoted(names[target])}`;
  const warning = `${taken} were taken as the source and target columns of ${file}. To choose others, use --columns.`;
  return { source, target, warnings: [warning] };
}
