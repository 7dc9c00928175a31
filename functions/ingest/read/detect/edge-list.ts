/** Gives the columns of a delimited table their meaning as an edge list. */
import type { Declared, Detection, Head, Layout } from '../layout.ts';
import type { Request } from '../options.ts';
import { type Body, chooseEndpoints, widthOf } from './columns.ts';
import { doubtIds, possibleCount } from './doubts.ts';
import { doubtKinds } from './kinds.ts';
import { rowLengths } from './lengths.ts';
import { areDefaultNames, findEndpoints, findTypeName, idSpaceOf, listNames, namesArcs } from './names.ts';
import { BEGINNING, errorAt, isCount, isFilled, sampleRows, share } from './sample.ts';
import { findTable } from './table.ts';
import { areTriples } from './triples.ts';
import { chooseWeight, namedWeights } from './weights.ts';
import { doubtColumns } from './wrong-columns.ts';

/** As SNAP's files begin. */
const SAYS_DIRECTED = /^[#%/]+\s*directed\b(?!\s*[:=]\s*(no|false|0)\b)/i;

const DOUBTED_ROWS = 4000;

function asTriples(file: string): { source: number; target: number; warnings: string[] } {
  const warning = `Column 2 of ${file} looks like kinds of relation, so columns 1 and 3 were read as the edge. To say so, use --columns 1,3.`;
  return { source: 0, target: 2, warnings: [warning] };
}

export function detectTable(head: Head, request: Request): Detection {
  const { options } = request;
  const table = findTable(head, options);
  const { delimiter, comments, names, hasHeader, start, line } = table;
  const lengths = rowLengths(head, table, options);
  const body = table.body.map((row) => row.cells);
  const isNamed = names !== undefined && !areDefaultNames(names) && findEndpoints(names) !== undefined;
  const isTriples = !isNamed && !options.columns && areTriples(body);
  const { source, target, ...ends } = isTriples
    ? asTriples(head.name)
    : chooseEndpoints(head.name, names, body, options);
  const width = widthOf(names, body);
  const columns = { file: head.name, names, width, source, target, delimiter, body };
  const weighing = chooseWeight(columns, request);
  const snap = snapCounts(table.preamble);
  const { typeColumn, direction } = gephiType(names, body);
  const ids = body.flatMap((cells) => [cells[source] ?? '', cells[target] ?? '']);
  const isGuessed = !isNamed && !options.columns && !isTriples && width > 2;
  // A sorted file's first rows say little of its columns.
  const longer = isGuessed
    ? sampleRows(head, table, DOUBTED_ROWS, table)
        .filter(isFilled)
        .map((row) => row.cells)
    : body;
  const doubt = options.columns || isTriples ? undefined : doubtColumns({ ...columns, body: longer }, isNamed);
  const layout: Layout = {
    format: snap ? 'snap' : 'edges',
    delimiter,
    comments,
    source,
    target,
    weight: weighing.weight,
    typeColumn,
    names,
    hasHeader,
    mostFields: lengths.mostFields,
    hasIntegerIds: share(ids, isCount) >= 0.8,
    possibleCount: names || options.header === false ? undefined : possibleCount(body),
    sides: idSpaces(names?.[source], names?.[target]),
    isGuessed: (isGuessed && !doubt) || undefined,
    declared: { ...snap, direction },
    unused: {
      direction: namesArcs(names) || table.preamble.some((comment) => SAYS_DIRECTED.test(comment)),
      weights: namedWeights(columns),
    },
  };
  const doubts = [doubtIds(head.name, ids), doubt, ...(layout.sides ? [] : doubtKinds(columns, options))];
  const warnings = [table, lengths, ends, weighing].flatMap((part) => part.warnings);
  return { layout, start, line, warnings: [...warnings, ...doubts.filter((doubt) => doubt !== undefined)] };
}

/** A later part of an input follows the first, but may have the header's columns in another order, or no header. */
export function detectPart(head: Head, request: Request, lead: Layout, leadName: string): Detection {
  const table = findTable(head, { ...request.options, delimiter: lead.delimiter });
  const { names = [], start, line } = table;
  const sorted = (cells: readonly string[] = []): string => cells.filter(Boolean).sort().join('\n');
  const isLeadHeader = (cells: readonly string[]): boolean => cells.length > 0 && sorted(cells) === sorted(lead.names);
  const layout = { ...lead, declared: { ...lead.declared, ...snapCounts(table.preamble) } };
  if (isLeadHeader(names)) {
    const isSameOrder = names.join('\n') === lead.names?.join('\n');
    return { layout: isSameOrder ? layout : reordered(layout, names), start, line, warnings: [] };
  }
  const first = sampleRows(head, lead, 1).find(isFilled);
  if (first && isLeadHeader(first.cells)) {
    return { layout: reordered(layout, first.cells), start: first.end, line: first.nextLine, warnings: [] };
  }
  if (!first || !table.hasHeader) return { layout, ...BEGINNING, warnings: [] };
  const expected = lead.names ? `has ${listNames(lead.names)}` : 'has no header (see --header)';
  const remedy = 'Parts must be of one table: name one file, or move the others away.';
  throw errorAt(head, first, `its columns are ${listNames(names)}, but ${leadName} ${expected}. ${remedy}`);
}

function reordered(layout: Layout, names: readonly string[]): Layout {
  const moved = (column: number): number => {
    const name = layout.names?.[column] ?? '';
    return names[column] === name ? column : names.indexOf(name);
  };
  const { source, target, weight, typeColumn, mostFields } = layout;
  return {
    ...layout,
    source: moved(source),
    target: moved(target),
    weight: weight && { ...weight, column: moved(weight.column) },
    typeColumn: typeColumn === undefined ? undefined : moved(typeColumn),
    names,
    mostFields: mostFields && Math.max(mostFields, names.length),
  };
}

function snapCounts(preamble: readonly string[]): Declared | undefined {
  const counts = preamble.map((text) => /^#\s*Nodes:\s*(\d{1,15})\s+Edges:\s*(\d{1,15})/i.exec(text)).find(Boolean);
  return counts ? { vertices: Number(counts[1]), edges: Number(counts[2]) } : undefined;
}

function gephiType(
  names: readonly string[] | undefined,
  body: Body,
): { typeColumn?: number; direction?: Declared['direction'] } {
  const typeColumn = findTypeName(names ?? []);
  const types = body.map((cells) => cells[typeColumn]?.toLowerCase()).filter(Boolean);
  if (types.length === 0 || !types.every((type) => /^(directed|undirected|mutual)$/.test(type))) return {};
  return { typeColumn, direction: types.includes('directed') ? 'directed' : 'undirected' };
}

function idSpaces(source = '', target = ''): Layout['sides'] {
  const [left, right] = [source, target].map(idSpaceOf);
  return left && right && left !== right ? [{ prefix: `${left}:` }, { prefix: `${right}:` }] : undefined;
}
