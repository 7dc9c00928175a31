/** Looks into one file: its container, its layout, and how densely it holds rows. It reads a bounded amount. */
import { InputError } from '../../engine/errors.ts';
import { MB } from '../../engine/memory.ts';
import type { Store } from '../../engine/store.ts';
import { type Container, containersOf, isSheet } from './bytes/containers.ts';
import type { InputFile } from './bytes/files.ts';
import { holding, readRange } from './bytes/ranges.ts';
import { inspectContents } from './bytes/text.ts';
import { withChoices } from './detect/choices.ts';
import { detectLayout, type Lead } from './detect/index.ts';
import { findEndpoints } from './detect/names.ts';
import { isFilled, sampleRows } from './detect/sample.ts';
import { inspectDocument } from './document-source.ts';
import { type Detection, type Head, isListed, type Layout } from './layout.ts';
import type { Request } from './options.ts';
import type { Density, Inspection } from './source.ts';

const MOST_SHEETS = 20;
const PACKED_NAME = /\.(gz|zip|zst|bz2|xlsx)$/i;
const INDEXED_NAME = /\.(zip|xlsx|parquet|pq)$/i;

/** What a look will probably read. The name is only a hint: a wrong one costs another wait for the store. */
function likelyRanges({ key, size }: InputFile): [number, number][] {
  const [first, last] = [PACKED_NAME.test(key) ? 1.5 * MB : 0.3 * MB, INDEXED_NAME.test(key) ? MB / 2 : 0].map(
    Math.ceil,
  );
  if (size <= first + last) return [[0, size]];
  return [
    [0, /\.(parquet|pq)$/i.test(key) ? 8 : first],
    [size - last, size],
  ];
}

export async function inspect(remote: Store, input: InputFile, request: Request, lead?: Lead): Promise<Inspection> {
  const store = await holding(remote, input, likelyRanges(input));
  const found = await inspectFormat(store, input, request, lead);
  if (found.file.document || found.file.length === 0) return found;
  return { ...found, layout: withChoices(found.file.name, found.layout, request.options) };
}

async function inspectFormat(store: Store, input: InputFile, request: Request, lead?: Lead): Promise<Inspection> {
  const magic = await readRange(store, input, 0, 8);
  if (magic.toString('latin1', 0, 4) === 'PAR1' && /^(15|..00)/.test(magic.toString('hex', 4))) {
    return (await import('./parquet/index.ts')).inspectParquet(store, input, request);
  }
  const containers = await containersOf(store, input, magic);
  if (!isSheet(containers[0])) return (await look(store, input, containers[0], request, lead)).inspection;

  const asSheet = { ...request, options: { ...request.options, delimiter: '\t' } };
  let best: Look | undefined;
  let refusal: unknown;
  for (const sheet of containers.slice(0, MOST_SHEETS)) {
    try {
      const next = await look(store, input, sheet, asSheet, lead);
      if (!best || next.likeness > best.likeness) best = next;
      if (best.likeness === LIKENESS.named) break;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal ??= error;
    }
  }
  if (!best || (refusal && best.likeness === LIKENESS.nothing)) throw refusal;
  return best.inspection;
}

/** How much a sheet looks like edges: it has two columns, they share ids, or its header says so. */
const LIKENESS = { nothing: 0, table: 1, linked: 2, named: 3 } as const;

interface Look {
  readonly inspection: Inspection;
  readonly likeness: number;
}

function likenessOf(head: Head, { layout, start, line }: Detection): number {
  const { names, source, target } = layout;
  const rows = sampleRows(head, layout, 200, { start, line }).filter(({ cells }) => cells[source] && cells[target]);
  if (rows.length === 0) return LIKENESS.nothing;
  if (names && findEndpoints(names)) return LIKENESS.named;
  const sources = new Set(rows.map(({ cells }) => cells[source]));
  const isLinked = rows.some(({ cells }) => cells[source] !== cells[target] && sources.has(cells[target]));
  return isLinked || sources.size < rows.length ? LIKENESS.linked : LIKENESS.table;
}

async function look(
  store: Store,
  input: InputFile,
  container: Container | undefined,
  request: Request,
  lead?: Lead,
): Promise<Look> {
  return inspectContents<Look | Promise<Look>>(store, input, container, request.options, (head, file) => {
    const { syntax } = head;
    if (syntax && syntax !== 'json-lines') {
      return inspectDocument(store, file, syntax, request).then((inspection) => ({
        inspection,
        likeness: LIKENESS.named,
      }));
    }
    const detection = detectLayout(head, request, lead);
    if (!detection) return undefined;
    const density = lead ? { rowsPerUnit: 0, idBytesPerRow: 0 } : densityOf(head, detection);
    const likeness = isSheet(container) ? likenessOf(head, detection) : LIKENESS.table;
    return { inspection: { ...detection, ...density, file }, likeness };
  });
}

function densityOf(head: Head, { layout, start, line }: Detection): Density {
  if (layout.format === 'json-lines') {
    const lines = head.bytes.filter((byte) => byte === 10).length;
    const rowsPerUnit = Math.max(1, lines) / head.bytes.length;
    return { rowsPerUnit, idBytesPerRow: layout.hasIntegerIds ? 0 : Math.min(64, 0.5 / rowsPerUnit) };
  }
  const rows = sampleRows(head, layout, 200, { start, line }).filter(isFilled);
  if (rows.length === 0) return { rowsPerUnit: 0, idBytesPerRow: 0 };
  const isList = ['adjacency', 'metis', 'sif'].includes(layout.format);
  const ids = rows.flatMap(({ cells }) => (isList ? cells : [cells[layout.source] ?? '', cells[layout.target] ?? '']));
  const edges = isList ? ids.length : rows.length;
  const texts = layout.numbered ? [] : ids.filter((id) => !/^(0|[1-9]\d{0,8})$/.test(id));
  const prefixes = layout.sides ? 24 : 0;
  // The end of the head is more typical than its beginning, where the ids of a sorted file are short.
  const late = head.bytes.subarray(Math.max(start, head.bytes.length - 16384));
  const ends = Math.max(...[10, 13].map((end) => late.filter((byte) => byte === end).length));
  const listed = edges / (rows[rows.length - 1].end - rows[0].start);
  return {
    rowsPerUnit: layout.format === 'pajek' ? 0.1 : isList ? listed : Math.min(listed, Math.max(1, ends) / late.length),
    idBytesPerRow: prefixes + Buffer.byteLength(texts.join('')) / edges,
    areShort: areShortRows(layout, rows),
  };
}

function areShortRows(layout: Layout, rows: readonly { readonly cells: readonly string[] }[]): boolean {
  const isShort = (cell: string): boolean => /^\d{1,8}$/.test(cell);
  const isPlain = !isListed(layout) && !layout.where && !layout.sides && layout.source === 0;
  return isPlain && rows.every(({ cells }) => cells.length === (layout.weight ? 3 : 2) && cells.every(isShort));
}
