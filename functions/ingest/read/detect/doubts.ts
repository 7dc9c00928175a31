/** Signs in the first rows that a table, though readable, is not being read as its author meant. */
import { parseNumber } from '../rows/numbers.ts';
import { quoted } from '../rows/sink.ts';
import type { Body } from './columns.ts';
import { isCount, share } from './sample.ts';
import { isTimestamp } from './weights.ts';

const columnOf = (body: Body, column: number): string[] => body.map((cells) => cells[column]).filter(Boolean);
const mostly = (values: readonly string[], pattern: RegExp): boolean =>
  share(values, (text) => pattern.test(text)) > 0.5;

/** Ids that a spreadsheet or a data frame has rewritten, or that the delimiter has cut. */
export function doubtIds(file: string, ids: readonly string[]): string | undefined {
  const rounded = ids.find((id) => /^\d[.,]\d+E\+\d\d$/.test(id));
  if (rounded) return `${file} has the id ${rounded}. A spreadsheet may have rounded long ids, and so merged vertices.`;
  const padded = ids.find((id) => /^\d{1,20}\.0+$/.test(id));
  if (padded)
    return `${file} has ids such as ${padded}. Ids are text, so ${padded} and ${Number(padded)} are different vertices.`;
  const cut = ids.filter((id) => /^[(['][^)\]']*$/.test(id));
  if (cut.length < Math.max(1, ids.length / 4)) return undefined;
  return `${file} has ids such as ${quoted(cut[0])}, which seem cut short. Put ids in double quotes, or name the --delimiter.`;
}

/** Columns that were chosen for the user, and do not look like two ends of an edge. */
export function doubtColumns(
  file: string,
  body: Body,
  source: number,
  target: number,
  isNamed: boolean,
): string | undefined {
  const [sources, targets, next] = [source, target, target + 1].map((column) => columnOf(body, column));
  const doubt = (column: number, kind: string): string =>
    `Column ${column + 1} of ${file} was read as vertex ids, but looks like ${kind}. To choose the columns, use --columns.`;
  if (mostly(sources, /^\d{4}-\d\d-\d\d/)) return doubt(source, 'dates');
  if (isNamed) return undefined;
  if (mostly(targets, /^-?\d+[.,]\d+$/) && !sources.some((id) => /\d[.,]\d/.test(id))) return doubt(target, 'weights');
  if (next.length === 0) return undefined;

  const overlap = (values: readonly string[], others: readonly string[]): number => {
    const known = new Set(others);
    return share(values, (value) => known.has(value));
  };
  const isTime = (text: string): boolean => isTimestamp(parseNumber(text, 'point'));
  if (sources.every(isTime) && !targets.some(isTime)) return doubt(source, 'timestamps');
  const counts = sources.length >= 5 && sources.every((id, i) => Number(id) === Number(sources[0]) + i);
  if (counts && overlap(next, targets) > Math.max(0.3, overlap(targets, sources))) return doubt(source, 'row numbers');
  const isRelation = !next.some(isCount) && overlap(targets, sources) === 0 && overlap(next, sources) > 0;
  return isRelation ? doubt(target, 'kinds of relation') : undefined;
}

/** The count of edges, if the first row could be `vertices edges`. Only the whole file can tell. */
export function possibleCount([first, ...rest]: Body): number | undefined {
  if (first?.length !== 2 || !first.every(isCount) || rest.length < 3) return undefined;
  const [vertices, edges] = first.map(Number);
  return rest.every((cells) => Math.max(Number(cells[0]), Number(cells[1])) <= vertices) ? edges : undefined;
}
