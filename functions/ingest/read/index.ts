/**
 * Reads an input into pieces of rows. The first file's beginning decides the layout (`detect/`); files that cannot be
 * entered at an offset are unpacked (`bytes/`); then each piece parses its range of bytes (`rows/`).
 */
import type { Outcome, Reader, Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { MOST_TASKS } from '../../engine/planner.ts';
import { sweep } from '../../program/sweep.ts';
import type { Assembly } from '../layout.ts';
import { type PieceReport, type Pieces, planPieces, type RowEstimate } from '../pieces.ts';
import { aheadBytesFor } from './bytes/ranges.ts';
import type { Declared, Layout, Unused } from './layout.ts';
import type { InputLocation, ReadOptions, Request, Wants } from './options.ts';
import { findContexts } from './outline.ts';
import { type Cut, type ParseArgs, type ParseReport, parse } from './parse.ts';
import type { Context } from './rows/list-rows.ts';
import type { Tallies } from './rows/sink.ts';
import { checkSeams } from './seams.ts';
import { totalExtent } from './segments.ts';
import { type Density, openSources, surveyInput } from './sources.ts';
import { warnOfSpellings } from './spellings.ts';
import { checkSpellings, type InputSummary, refusal, summarise, warningsOf } from './summary.ts';
import type { VertexList } from './vertex-list.ts';

export type { Unused } from './layout.ts';
export { type InputLocation, type ReadOptions, readOptions, type Wants } from './options.ts';
export { isNumber, parseNumber } from './rows/numbers.ts';
export { openTable, type SmallTable, type TableRow } from './small-table.ts';
export { type InputSummary, repeatsWarning, vertexCountWarning } from './summary.ts';
export type { VertexList };

/** Each file costs a request, and a piece has only so many in flight. */
const FILES_PER_PIECE = 200;
/** Few rows can be many bytes, which take time to fetch. */
const BYTES_PER_PIECE = 1e9;

export const leastPieces = (files: number, bytes: number): number =>
  Math.min(MOST_TASKS, Math.ceil(files / FILES_PER_PIECE + bytes / BYTES_PER_PIECE));

export interface InputSample extends RowEstimate {
  readonly files: number;
  /** As stored, and once unpacked. */
  readonly bytes: number;
  readonly textBytes: number;
  readonly format: Layout['format'];
  readonly weighted: boolean;
  readonly directed: boolean;
  readonly declared: Declared;
  /** Supersteps that reading takes, unless a quoted line break falls on a split point. */
  readonly supersteps: number;
  readonly warnings: readonly string[];
}

export async function readInput(
  run: Run,
  input: InputLocation,
  options: ReadOptions,
  wants: Wants,
  listed?: VertexList,
  /** With this, a lone piece goes on to store the graph. */
  assemblyFor?: (weighted: boolean) => Assembly,
): Promise<{ pieces: Pieces; summary: InputSummary; unused: Unused; isGuessed: boolean }> {
  const request = { options, wants };
  const opened = await openSources(run, input, request);
  const extent = totalExtent(opened.sources);
  const ofEdges = estimateRows(opened.layout, opened, extent, request);
  const estimate = { ...ofEdges, rows: ofEdges.rows + (listed?.rows ?? 0) };
  const least = leastPieces(opened.sources.length, extent);
  let cut: Cut = {
    ...opened,
    bucket: input.bucket,
    vertexParts: listed?.parts,
    assembly: assemblyFor?.(opened.layout.weight !== undefined),
    aheadBytes: aheadBytesFor(run.settings),
    pieces: Math.max(least, planPieces(run, estimate)),
  };

  let contexts: Context[] | undefined;
  if (needsOutline(cut.layout)) {
    const result = await findContexts(run, cut);
    contexts = result.contexts;
    const hasArcs = result.sections.some((section) => section.startsWith('arcs'));
    cut = declaring(cut, hasArcs ? 'directed' : 'undirected');
  }
  let parsed = await parseAll(run, cut, request, contexts);
  if (parsed.tallies.directedRow) {
    // Gephi's first rows were all undirected, and a later one is not.
    cut = declaring(cut, 'directed');
    if (isDirected(cut.layout, request)) parsed = await parseAll(run, cut, request, contexts, parsed.outcome);
  }

  const { reports, tallies } = parsed;
  const name = input.label ?? input.key;
  checkSpellings(cut, tallies);
  run.discard(cut.sources.flatMap((source) => source.unpacked?.keys ?? []));
  for (const warning of warningsOf(cut, tallies, reports)) run.warn(warning);
  const mayHaveTwins = reports.some((report) => report.isUnnormalised);
  const outcome = mayHaveTwins ? await warnOfSpellings(run, name, cut.pieces, parsed.outcome) : parsed.outcome;
  const directed = isDirected(cut.layout, request);
  const weighted = cut.layout.weight !== undefined;
  return {
    pieces: { outcome, reports: reports.map((report) => report.piece as PieceReport), weighted, directed },
    summary: summarise(name, cut, tallies, directed, sum(reports.map((report) => report.filtered))),
    isGuessed: cut.layout.isGuessed ?? false,
    unused: { ...cut.layout.unused, direction: cut.layout.unused?.direction && !directed },
  };
}

/** Estimates an input from its listing and the beginning of one file. */
export async function sampleInput(
  reader: Reader,
  input: InputLocation,
  options: ReadOptions,
  wants: Wants,
): Promise<InputSample> {
  const request = { options, wants };
  const { files, lead } = await surveyInput(reader, input, request);
  const { layout, file } = lead;
  const bytes = files.reduce((total, { size }) => total + size, 0);
  const extent = Math.round((file.length * bytes) / Math.max(1, file.size));
  return {
    ...estimateRows(layout, lead, extent - lead.start, request),
    files: files.length,
    bytes,
    textBytes: layout.format === 'parquet' ? bytes : extent,
    format: layout.format,
    weighted: layout.weight !== undefined,
    directed: isDirected(layout, request),
    declared: layout.declared,
    supersteps: 1 + Number(files.length > 1 || file.mustUnpack === true) + Number(needsOutline(layout)),
    warnings: lead.warnings,
  };
}

const needsOutline = ({ format }: Layout): boolean => format === 'metis' || format === 'pajek';

function isDirected({ declared }: Layout, { options, wants }: Request): boolean {
  return wants.direction && !options.undirected && (options.directed ?? declared.direction === 'directed');
}

/** Rows that the file marks as undirected, in a file that also has arcs or stores half of a matrix. */
const mirrors = (layout: Layout, request: Request): boolean =>
  isDirected(layout, request) && (layout.symmetric === true || layout.declared.direction === 'directed');

function declaring(cut: Cut, direction: Declared['direction']): Cut {
  return { ...cut, layout: { ...cut.layout, declared: { ...cut.layout.declared, direction } } };
}

function estimateRows(layout: Layout, density: Density, extent: number, request: Request): RowEstimate {
  const rows = Math.max(0, extent) * density.rowsPerUnit * (layout.symmetric && mirrors(layout, request) ? 2 : 1);
  const vertices = layout.numbered ? (layout.declared.vertices ?? 0) : 0;
  return {
    rows: Math.ceil(Math.max(rows, vertices)),
    idBytesPerRow: Math.max(density.idBytesPerRow, layout.sides ? 24 : 0),
    attributed: layout.weight !== undefined || isDirected(layout, request),
    parsing: density.areShort ? 'short rows' : 'other',
  };
}

/** Runs every piece, then again those that began inside a quoted field, until all agree. */
async function parseAll(
  run: Run,
  cut: Cut,
  request: Request,
  contexts?: readonly Context[],
  after?: Outcome,
): Promise<{ outcome: Outcome; reports: ParseReport[]; tallies: Tallies }> {
  const policy = {
    skipBadRows: request.options['skip-bad-rows'] ?? false,
    nonNegative: request.wants.nonNegative,
    mirrors: mirrors(cut.layout, request),
  };
  const args: ParseArgs = { ...cut, policy, contexts, starts: {}, directed: isDirected(cut.layout, request) };
  let { last: outcome, reports } = await sweep(run, parse, cut.pieces, args, after);
  for (;;) {
    const { starts, tallies, isStopped } = checkSeams(cut, reports);
    if (isStopped) throw refusal(cut, tallies);
    const again = Object.keys(starts).map(Number);
    if (again.length === 0) return { outcome, reports, tallies };
    const repeated = await sweep(run, parse, again, { ...args, starts }, outcome);
    outcome = repeated.last;
    for (const [i, piece] of again.entries()) reports[piece] = repeated.reports[i];
  }
}
