/** Decides how a file is to be read, from its first bytes. Content counts before the file's name. */
import { InputError } from '../../../engine/errors.ts';
import type { Detection, Head, Layout } from '../layout.ts';
import type { Format, Request } from '../options.ts';
import { detectPart, detectTable } from './edge-list.ts';
import { dimacs, konect, linesOf, matrixMarket, metis, pajek, type Recogniser } from './formats.ts';
import { detectJsonLines } from './json-lines.ts';
import { findDialect } from './table.ts';
import { nTriples, sif } from './triples.ts';
import { usesFixedWeight } from './weights.ts';

const RECOGNISERS: Partial<Record<Format, Recogniser>> = {
  konect,
  'matrix-market': matrixMarket,
  pajek,
  dimacs,
  metis,
  'n-triples': nTriples,
  sif,
};

/** The first file of an input, which the other parts must agree with. */
export interface Lead {
  readonly name: string;
  readonly layout: Layout;
}

/** Undefined if the head is too short to tell. */
export function detectLayout(head: Head, request: Request, lead?: Lead): Detection | undefined {
  const { format, delimiter, columns, header } = request.options;
  const lines = linesOf(head);
  if (!head.isWhole && lines.rows.length === 0) return undefined;
  if (format === 'parquet') throw new InputError(`${head.name} is not a Parquet file. Leave out --format.`);
  if (format === 'adjacency') return adjacency(head, request, lead);
  const isJson = format === 'json-lines' || head.syntax === 'json-lines';
  if (
    lead &&
    (lead.layout.format === 'json-lines' ? isJson || lines.rows.length === 0 : lead.layout.format === 'sif')
  ) {
    return { layout: lead.layout, start: 0, line: 0, warnings: [] };
  }
  if (isJson) return detectJsonLines(head, request);

  const isTable = format === 'edges' || (!format && (delimiter ?? columns ?? header) !== undefined);
  for (const [name, recognise] of Object.entries(RECOGNISERS)) {
    // A format with a mark of its own is that format, whatever is said about columns.
    if (format ? format !== name : (name === 'metis' && (isTable || lead)) || (name === 'sif' && lead)) continue;
    const detection = recognise(lines, request, format === name);
    if (detection) return detection;
  }
  return lead ? detectPart(head, request, lead.layout, lead.name) : detectTable(head, request);
}

function adjacency(head: Head, request: Request, lead?: Lead): Detection {
  usesFixedWeight(head.name, false, request);
  if (lead) return { layout: lead.layout, start: 0, line: 0, warnings: [] };
  const { delimiter, comments, from } = findDialect(head, request.options);
  const hasHeader = request.options.header;
  const layout: Layout = { format: 'adjacency', delimiter, comments, source: 0, target: 1, hasHeader, declared: {} };
  const header = hasHeader ? linesOf(head).rows[0] : undefined;
  return { layout, ...(header ? { start: header.end, line: header.nextLine } : from), warnings: [] };
}
