/** Signs in the first rows that a table, though readable, is not being read as its author meant. */
import { quoted } from '../rows/sink.ts';
import type { Body } from './columns.ts';
import { isCount } from './sample.ts';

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

/** The count of edges, if the first row could be `vertices edges`. Only the whole file can tell. */
export function possibleCount([first, ...rest]: Body): number | undefined {
  if (first?.length !== 2 || !first.every(isCount) || rest.length < 3) return undefined;
  const [vertices, edges] = first.map(Number);
  return rest.every((cells) => Math.max(Number(cells[0]), Number(cells[1])) <= vertices) ? edges : undefined;
}
