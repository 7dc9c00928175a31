/** GraphML, GEXF, GML and JSON as sources. What a document declares is known only once all of it has been converted. */
import type { Task } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { MB } from '../../engine/memory.ts';
import type { Store } from '../../engine/store.ts';
import { type TextFile, wholeText } from './bytes/text.ts';
import { BlockWriter } from './bytes/unpack.ts';
import { withChoices } from './detect/choices.ts';
import { findWeightName } from './detect/names.ts';
import { chooseWeight, namedWeights } from './detect/weights.ts';
import type { Conversion } from './documents/conversion.ts';
import type { GraphTable } from './documents/graph-table.ts';
import type { Document, Layout } from './layout.ts';
import type { DocumentFormat, Request } from './options.ts';
import type { Inspection } from './source.ts';

const SAMPLED_BYTES = MB;
/** Attributes that are numbers, but that nobody would take for weights. */
const BOOKKEEPING = /^(id|key|networkx_key|suid|index|label|edge id)$/i;

async function conversionOf({ name, document }: TextFile, memory?: number): Promise<Conversion> {
  return new (await import('./documents/conversion.ts')).Conversion(name, document as Document, memory);
}

export async function* convertedText(store: Store, file: TextFile): AsyncGenerator<Uint8Array> {
  yield* (await conversionOf(file)).table(wholeText(store, file));
}

function inspectionOf(file: TextFile, found: GraphTable, length: number, request: Request): Inspection {
  const { names, examples, rows, idBytes, hasArcs } = found;
  const body = [examples.map((text, at) => (BOOKKEEPING.test(names[at]) ? '' : text))];
  // Plain lists in JSON are rows without a header, and their third value is the first attribute.
  const isBare = names[4] === 'column3' && findWeightName(names) < 0;
  const columns = {
    file: file.name,
    names: isBare ? names.with(4, 'weight') : names,
    width: names.length,
    source: 0,
    target: 1,
    body,
  };
  const { weight, warnings } = chooseWeight(columns, request);
  const layout: Layout = {
    format: (file.document as Document).format,
    delimiter: '\t',
    comments: '',
    names,
    source: 0,
    target: 1,
    typeColumn: 2,
    lineColumn: 3,
    weight: weight && { ...weight, optional: true, decimal: weight.decimal ?? 'point' },
    declared: { direction: hasArcs ? 'directed' : found.direction },
    unused: { weights: namedWeights(columns) },
  };
  return {
    file,
    layout,
    start: 0,
    line: 0,
    warnings,
    rowsPerUnit: rows / Math.max(1, length),
    idBytesPerRow: idBytes / Math.max(1, rows),
  };
}

/** An estimate from the document's beginning, which may have no edge, and so none of the attributes that options name. */
export async function inspectDocument(
  store: Store,
  text: TextFile,
  format: DocumentFormat,
  request: Request,
): Promise<Inspection> {
  const { columns } = request.options;
  if (columns && format !== 'json')
    throw new InputError(`${text.name} says which are the ends of its edges. Leave out --columns.`);
  const file = { ...text, container: text.container ?? 'none', document: { format, columns }, mustUnpack: true };
  const conversion = await conversionOf(file);
  let [read, written] = [0, 0];
  const counted = async function* (): AsyncGenerator<Uint8Array> {
    for await (const slice of (await import('./syntax/nested.ts')).inSlices(wholeText(store, file))) {
      read += slice.length;
      yield slice;
    }
  };
  for await (const chunk of conversion.table(counted())) {
    written += chunk.length;
    if (read > SAMPLED_BYTES) break;
  }
  const { found } = conversion;
  // Vertices may be held back until the end. An edge takes about a quarter as much in the table.
  const length = read > SAMPLED_BYTES ? Math.ceil(text.length * (written > 0 ? written / read : 0.25)) : written;
  const lenient = { ...request, options: { weight: request.options.weight === 'none' ? 'none' : undefined } };
  const inspection = inspectionOf({ ...file, length }, found, written, lenient);
  return { ...inspection, warnings: [], rowsPerUnit: inspection.rowsPerUnit || 1 / 24 };
}

export async function convertDocument(
  task: Task,
  store: Store,
  file: TextFile,
  request: Request,
  aheadBytes: number,
): Promise<Inspection> {
  const conversion = await conversionOf(file, task.memory / 2);
  let writer: BlockWriter;
  do {
    writer = new BlockWriter(task, 'document');
    await writer.copy(conversion.table(wholeText(store, file, aheadBytes)));
  } while (conversion.isStale);
  const table = { ...(await writer.close(file)), encoding: 'utf-8' };
  const inspection = inspectionOf(table, conversion.found, table.length, request);
  return { ...inspection, layout: withChoices(file.name, inspection.layout, request.options) };
}
