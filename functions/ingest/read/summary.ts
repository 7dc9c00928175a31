/** Tells the user how the input was read, and what was odd about it. */

import { InputError } from '../../engine/errors.ts';
import { countOf, countOfVertices, formatCount } from '../../program/numbers.ts';
import { UNMARKED } from './bytes/encodings.ts';
import type { Declared, Layout } from './layout.ts';
import { delimiterName } from './options.ts';
import type { ParseReport } from './parse.ts';
import { quoted, type Tallies, type Tally } from './rows/sink.ts';
import type { Sources } from './sources.ts';

/** `input` in summary.json. */
export interface InputSummary {
  readonly name: string;
  readonly files: number;
  /** As stored. */
  readonly bytes: number;
  readonly format: Layout['format'] | 'workbook';
  readonly compression?: string;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly header: boolean;
  /** Each by its name, or where it has none, by its number from 1. */
  readonly columns: {
    readonly source: string | number;
    readonly target: string | number;
    readonly weight?: string | number;
  };
  readonly decimal?: 'point' | 'comma';
  readonly weighted: boolean;
  readonly directed: boolean;
  /** What the file says of itself. */
  readonly declared: Declared;
  readonly skippedRows: number;
  /** `--where`, and the rows that it left out. */
  readonly where?: string;
  readonly filteredRows?: number;
}

const distinct = (values: readonly (string | undefined)[]): string | undefined =>
  [...new Set(values.filter(Boolean))].join(', ') || undefined;

export function summarise(
  name: string,
  { layout, sources }: Sources,
  tallies: Tallies,
  directed: boolean,
  filteredRows: number,
): InputSummary {
  const { format, names, weight } = layout;
  const isText = format !== 'parquet';
  const isWorkbook = sources.some(({ container }) => typeof container === 'object' && container.workbook);
  const isDelimited = layout.delimiter !== '' && layout.lineColumn === undefined && !isWorkbook;
  const column = (at: number): string | number => names?.[at] || at + 1;
  const unmarked = tallies.legacy ? 'windows-1252' : 'utf-8';
  return {
    name,
    files: sources.length,
    bytes: sources.reduce((total, source) => total + source.size, 0),
    format: isWorkbook ? 'workbook' : format,
    compression: distinct(
      sources.map(({ container }) =>
        typeof container === 'object' ? 'zip' : container === 'none' ? undefined : container,
      ),
    ),
    encoding: isText
      ? distinct(sources.map(({ encoding }) => (encoding === UNMARKED ? unmarked : encoding)))
      : undefined,
    delimiter: isDelimited ? delimiterName(layout.delimiter) : undefined,
    header: layout.hasHeader ?? false,
    columns: {
      source: column(layout.source),
      target: column(layout.target),
      weight: weight && (/^\d+$/.test(weight.name) ? column(weight.column) : weight.name),
    },
    decimal: weight && isText ? (weight.decimal ?? 'point') : undefined,
    weighted: weight !== undefined,
    directed,
    declared: layout.declared,
    skippedRows: tallies.bad?.count ?? 0,
    ...(layout.where && { where: layout.where.text, filteredRows }),
  };
}

const placeOf = ({ sources, layout }: Sources, { file, line }: Tally): string =>
  `${sources[file].name}, ${layout.format === 'parquet' ? 'row' : 'line'} ${line + 1}`;

/** Parquet ids that are not text are spelt in hexadecimal, which ids that are text must not be mistaken for. */
export function checkSpellings(input: Sources, { binaryId, hexLikeId }: Tallies): void {
  if (!binaryId || !hexLikeId) return;
  throw new InputError(
    `${placeOf(input, hexLikeId)}: the id ${quoted(hexLikeId.text)} is text, but looks like the hexadecimal that stands for binary ids, as at ${placeOf(input, binaryId)}. Write both columns as text, with hex() say.`,
  );
}

export function refusal(input: Sources, { fatal, bad }: Tallies): InputError {
  const tally = (fatal ?? bad) as Tally;
  const otherwise = fatal ? '' : ' To pass over such rows, use --skip-bad-rows.';
  return new InputError(`${placeOf(input, tally)}: ${tally.text}.${otherwise}`);
}

export function warningsOf(input: Sources, tallies: Tallies, reports: readonly ParseReport[]): string[] {
  const { bad, legacy, oddId, commentLike, repeatedHeader, noWeight } = tallies;
  const at = (tally: Tally): string => placeOf(input, tally);
  const total = (figure: (report: ParseReport) => number): number =>
    reports.reduce((sum, report) => sum + figure(report), 0);
  const rows = total((report) => (report.piece?.rows ?? 0) - report.mirrored);
  const strays = total((report) => report.strays);
  const { layout, sources } = input;
  const warnings = [
    bad && `Skipped ${countOf(bad.count, 'bad row')}. The first is ${at(bad)}: ${bad.text}.`,
    legacy &&
      `${at(legacy)}: the text is not UTF-8, and was read as Windows-1252: ${quoted(legacy.text)}. If that is wrong, name the --encoding.`,
    oddId && `${at(oddId)}: the id ${oddId.text}. It was read as a vertex of that name.`,
    commentLike &&
      `Skipped ${countOf(commentLike.count, 'comment')} that could be ${commentLike.count === 1 ? 'an edge' : 'edges'}. The first is ${at(commentLike)}: ${quoted(commentLike.text)}. To read them, use --comments none.`,
    repeatedHeader &&
      `Skipped ${countOf(repeatedHeader.count, 'repeat')} of the header. The first is ${at(repeatedHeader)}.`,
    // In GEXF, that is how a weight of 1 is written.
    noWeight &&
      layout.format !== 'gexf' &&
      `${countOf(noWeight.count, 'edge')} had no weight, and got 1. The first is ${at(noWeight)}.`,
    strays > 0 &&
      `${sources[0].name} declares vertices 1 to ${layout.declared.vertices}, but its edges name others ${countOf(strays, 'time')}. Those were kept.`,
    layout.possibleCount === rows - 1 &&
      `The first row of ${sources[0].name} was read as an edge, but may count the vertices and edges. If it does, use --header yes.`,
    countWarning(input, rows + (bad?.count ?? 0) + total((report) => report.filtered)),
  ];
  return warnings.filter((warning) => typeof warning === 'string');
}

function countWarning({ layout, sources }: Sources, rows: number): string | undefined {
  const { edges } = layout.declared;
  if (edges === undefined || sources.length > 1) return;
  // Writers differ on whether an edge that is listed in both directions counts once or twice.
  const isLoose = layout.format === 'snap' || (layout.format === 'dimacs' && layout.tag !== 'a');
  const found = layout.format === 'metis' ? rows / 2 : rows;
  if (found === edges || (isLoose && found === 2 * edges)) return;
  const cause = found < edges ? ' It may be truncated.' : '';
  return `${sources[0].name} declares ${countOf(edges, 'edge')}, but has ${formatCount(found)}.${cause}`;
}

/** For columns that were guessed, and that the first rows gave no reason to doubt. */
export function repeatsWarning(
  { name, columns }: InputSummary,
  { rows, edges, maxDegree }: { readonly rows: number; readonly edges: number; readonly maxDegree: number },
): string | undefined {
  // A log of contacts repeats its pairs too, but then vertices have several partners.
  if (rows < 100 || edges > rows * (maxDegree <= 2 ? 0.2 : 0.01)) return;
  return `Nearly all rows of ${name} are repeats: columns ${columns.source} and ${columns.target} of its ${countOf(rows, 'row')} make only ${countOf(edges, 'edge')}. If the ids are in other columns, name them with --columns.`;
}

/** For the count that only the finished graph can check. Other formats' declared vertices always exist. */
export function vertexCountWarning(
  { name, format, files, declared, where }: InputSummary,
  vertices: number,
): string | undefined {
  if (format !== 'snap' || files > 1 || where || declared.vertices === vertices) return;
  return `${name} declares ${countOfVertices(declared.vertices ?? 0)}, but its edges name ${formatCount(vertices)}.`;
}
