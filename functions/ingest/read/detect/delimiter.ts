/** Finds what separates a table's fields. */
import type { Head } from '../layout.ts';
import { delimiterName } from '../options.ts';
import { isNumber } from '../rows/numbers.ts';
import { findEndpoints } from './names.ts';
import { commonest, isFilled, type Place, type SampleRow, sampleRows, share } from './sample.ts';

/** Rarest in ids first, which settles ties. */
const CANDIDATES = ['\t', ';', '|', ',', ' '];
/** A delimiter of several marks, such as `::` or `|~|`. */
const RUN = /(?<=[\p{L}\d"] ?)[:|;~^$@!*=<>-]{2,4}(?= ?[\p{L}\d"])/u;
const ROWS = 200;
const HEADER_WITHIN = 30;

interface Trial {
  readonly delimiter: string;
  readonly hasKnownHeader: boolean;
  /** The fractions of rows that have two fields or more, and that have the usual number. */
  readonly splits: number;
  readonly regular: number;
  /** The first two filled fields of each row, and the third. */
  readonly ids: readonly (readonly string[])[];
  readonly thirds: readonly string[];
  readonly hasGaps: boolean;
}

function attempt(head: Head, delimiter: string, comments: string, from: Place): Trial {
  const sampled = sampleRows(head, { delimiter, comments }, ROWS, from).filter((row) => isFilled(row) || row.isBroken);
  const header = sampled.slice(0, HEADER_WITHIN).findIndex(({ cells }) => {
    const found = findEndpoints(cells);
    return found?.isCertain && !/[\t;|,]/.test(cells[found.source] + cells[found.target]);
  });
  // Words such as `from,to` may also stand in a note, in a file with another delimiter.
  const fitsHeader = (row: SampleRow): boolean => row.width === sampled[header].width;
  const hasKnownHeader = header === 0 || (header > 0 && share(sampled.slice(header + 1), fitsHeader) > 0.5);
  const rows = sampled.slice(hasKnownHeader ? header : 0);
  const widths = rows.map((row) => (row.cells.length < 2 ? 0 : delimiter === ' ' ? row.cells.length : row.width));
  const usual = commonest(widths.filter((width) => width > 0));
  const filled = rows.map((row) => row.cells.filter(Boolean)).filter((cells) => cells.length >= 2);
  return {
    delimiter,
    hasKnownHeader,
    splits: filled.length / Math.max(1, rows.length),
    regular: share(widths, (width) => width > 0 && width === usual),
    ids: filled.map((cells) => cells.slice(0, 2)),
    thirds: filled.map((cells) => cells[2] ?? ''),
    hasGaps: !hasKnownHeader && rows.some(({ cells }) => cells[0] !== '' && cells[1] === ''),
  };
}

/** True if nearly every row has the rival's delimiter inside one of its ids. */
const swallows = (trial: Trial, rival: Trial): boolean =>
  share(trial.ids, (ids) => ids.some((id) => id.includes(rival.delimiter))) > 0.8;

/** `1 2 0,5` and `a b {'x': 1, 'y': 2}` split on commas too, but spaces are what was meant. */
function spacesWin(spaces: Trial, rival: Trial): boolean {
  if (rival.hasKnownHeader) return false;
  if (rival.delimiter === '\t' && (rival.hasGaps || rival.splits < spaces.splits)) {
    if (spaces.regular >= 0.9 && spaces.regular >= rival.regular && spaces.splits > 0.99) return true;
  }
  if (spaces.hasKnownHeader && rival.splits < 0.5) return true;
  if (!swallows(rival, spaces) || swallows(spaces, rival)) return false;
  const isValue = (text: string): boolean => text.startsWith('{') || isNumber(text);
  if (spaces.hasKnownHeader || share(spaces.ids, (ids) => ids.every(isNumber)) > 0.8) return true;
  return rival.delimiter !== '\t' && share(spaces.thirds, isValue) > 0.8;
}

export function detectDelimiter(head: Head, comments: string, from: Place): { delimiter: string; warnings: string[] } {
  const found = detectMark(head, comments, from);
  const [first] = sampleRows(head, { delimiter: '\n', comments, isUnquoted: true }, 1, from).filter(isFilled);
  const run = RUN.exec(first?.cells[0] ?? '')?.[0];
  if (!run || (found.delimiter !== ' ' && !run.includes(found.delimiter))) return found;
  // `std::map std::list` has such a run in its ids, so it counts only where the usual delimiters fail, or are part of it.
  const [long, usual] = [run, found.delimiter].map((delimiter) => attempt(head, delimiter, comments, from));
  const isBetter = usual.regular < 0.9 || (found.delimiter !== ' ' && new Set(run).size > 1);
  return long.regular >= 0.95 && isBetter ? { delimiter: run, warnings: [] } : found;
}

function detectMark(head: Head, comments: string, from: Place): { delimiter: string; warnings: string[] } {
  const present = CANDIDATES.filter((delimiter) => head.bytes.includes(delimiter) || delimiter === ' ');
  if (present.length === 1) return { delimiter: ' ', warnings: [] };
  const trials = present.map((delimiter) => attempt(head, delimiter, comments, from));
  const spaces = trials.pop() as Trial;
  // A title splits on spaces, so in a short table they reach more rows than the true delimiter does.
  const viable = trials.filter((trial) => trial.splits >= 0.5 || (trial.splits > 0 && trial.splits >= spaces.splits));
  const score = (trial: Trial): number =>
    (trial.hasKnownHeader ? 4 : 0) +
    (trial.splits + trial.regular) / 2 -
    (viable.some((rival) => rival !== trial && swallows(trial, rival)) ? 0.5 : 0);
  const [best, second] = viable.toSorted((a, b) => score(b) - score(a));
  if (!best || spacesWin(spaces, best)) return { delimiter: ' ', warnings: [] };
  if (!best.hasKnownHeader && best.splits < 0.8 && spaces.regular === 1 && spaces.ids.length > 2) {
    return { delimiter: ' ', warnings: [] };
  }

  const isEven = (rival: Trial | undefined): rival is Trial =>
    rival !== undefined && !best.hasKnownHeader && rival.regular === 1 && swallows(best, rival);
  const hasWords = best.ids.some((ids) => /\p{L}.* .*\p{L}/u.test(ids[0]) || /\p{L}.* .*\p{L}/u.test(ids[1]));
  const rival = (hasWords ? (best.delimiter === '\t' ? [] : [second]) : [second, spaces]).find(isEven);
  if (!rival) return { delimiter: best.delimiter, warnings: [] };
  const [taken, other] = [best, rival].map((trial) => delimiterName(trial.delimiter));
  const warning = `${head.name} was split at each ${taken}, but ${other} would fit too. If that is right, use --delimiter ${other}.`;
  return { delimiter: best.delimiter, warnings: [warning] };
}
