/** What the readers of nested syntaxes share: how they are fed, what they refuse, and how they write a cell. */
import { InputError } from '../../../engine/errors.ts';
import { MB } from '../../../engine/memory.ts';
import { MOST_DEPTH, MOST_LINE_BYTES } from '../limits.ts';

export const faultAt = (name: string, line: number, cause: string): InputError =>
  new InputError(`${name}, line ${line}: ${cause}.`);

export const TOO_DEEP = `it is nested more than ${MOST_DEPTH} deep, which is the limit. Export the graph again`;
export const TOO_LONG = `one value is longer than ${MOST_LINE_BYTES / MB} MB, which is the limit. Check for a quote that is not closed`;
export const CUT_SHORT = 'the file is truncated: it ends before all that it opened is closed. Copy or export it again';

/** Parsers get text in slices of this size, which bounds what they produce at once. */
const SLICE_BYTES = 64 << 10;

export async function* inSlices(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  for await (const { buffer, byteOffset, length } of chunks) {
    for (let at = 0; at < length; at += SLICE_BYTES)
      yield Buffer.from(buffer, byteOffset + at, Math.min(SLICE_BYTES, length - at));
  }
}

/** A cell of the tab-separated table that a document or a sheet is turned into. */
export const asCell = (text: string): string =>
  /^[^\w-]|["\t\r\n]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
