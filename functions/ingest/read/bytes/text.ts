/** A file's text as UTF-8 from any offset, whatever its container and encoding. */
import type { Reader } from '../../../engine/contract.ts';
import { InputError } from '../../../engine/errors.ts';
import { MB } from '../../../engine/memory.ts';
import type { Store } from '../../../engine/store.ts';
import type { Document, Head } from '../layout.ts';
import { MOST_LINE_BYTES } from '../limits.ts';
import type { ReadOptions } from '../options.ts';
import { type Container, containersOf, contents, isSheet } from './containers.ts';
import { detectEncoding, needsDecoding, toUtf8 } from './encodings.ts';
import type { InputFile } from './files.ts';
import { refuseBinary, refuseForeignBytes, refuseForeignText } from './foreign.ts';
import { streamRange } from './ranges.ts';
import { syntaxOf } from './syntaxes.ts';

export interface TextFile extends InputFile {
  readonly container?: Container;
  /** The text is a table that is made from this. */
  readonly document?: Document;
  readonly encoding: string;
  /** Bytes of text. An estimate while `mustUnpack`. */
  readonly length: number;
  /** The text cannot be entered at an offset, and is too long for each reader to start from its beginning. */
  readonly mustUnpack?: boolean;
  readonly unpacked?: { readonly keys: readonly string[]; readonly blocksPerObject: number };
}

const HEAD_BYTES = 256 << 10;
/** Unpacking this much again in each piece is quicker than a superstep. */
const SMALL_TEXT_BYTES = 2 * MB;
export const BLOCK_BYTES = MB;

export const lineTooLong = `the line is longer than ${MOST_LINE_BYTES / MB} MB, which is the limit. Check that the file is an edge list with one edge a line`;

/** Takes chunks until they hold `length` bytes, and leaves the stream open. */
async function take(chunks: AsyncIterator<Uint8Array>, length: number): Promise<Buffer> {
  const taken: Uint8Array[] = [];
  for (let held = 0; held < length; ) {
    const { done, value } = await chunks.next();
    if (done) break;
    taken.push(value);
    held += value.length;
  }
  return Buffer.concat(taken);
}

async function* prepended(first: Uint8Array, rest: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield first;
  yield* rest;
}

const afterLastLine = (text: Buffer): number => Math.max(text.lastIndexOf(10), text.lastIndexOf(13, -2)) + 1;

/** Looks inside a file. The head is at least `headBytes` long, if the text is. */
async function openText(
  store: Store,
  file: InputFile,
  container: Container | undefined,
  options: ReadOptions,
  headBytes: number,
): Promise<{ file: TextFile; head: Head }> {
  const name =
    typeof container === 'object' ? `${file.name} (${container.workbook?.sheet ?? container.path})` : file.name;
  const progress = { packedBytes: 0 };
  const raw = contents(store, file, container, { likelyBytes: headBytes }, progress);
  try {
    const start = await take(raw, HEAD_BYTES);
    refuseForeignBytes(start, name);
    const encoding = isSheet(container) ? 'utf-8' : detectEncoding(start.subarray(0, HEAD_BYTES), options.encoding);
    const isDirect = !container && !needsDecoding(encoding);
    let rawBytes = 0;
    const counted = async function* (): AsyncGenerator<Uint8Array> {
      for await (const chunk of prepended(start, raw)) {
        rawBytes += chunk.length;
        yield chunk;
      }
    };
    const chunks = needsDecoding(encoding) ? toUtf8(counted(), encoding, name) : counted();
    const wanted = Math.max(headBytes, isDirect ? 0 : SMALL_TEXT_BYTES);
    const text = await take(chunks, wanted);
    const syntax = isSheet(container) ? undefined : syntaxOf(text, options);
    if (!syntax && !isSheet(container) && !options.format && !options.delimiter) refuseForeignText(text, name);
    refuseBinary(text, name, options.delimiter);

    const isWhole = text.length < headBytes;
    const cut = text.subarray(0, headBytes);
    const unended = isWhole && text.length > 0 && text.at(-1) !== 10 && text.at(-1) !== 13;
    const whole = unended ? Buffer.concat([text, Buffer.from('\n')]) : text;
    const head = { name, bytes: isWhole ? whole : cut.subarray(0, afterLastLine(cut)), isWhole, syntax };
    const mustUnpack = !isDirect && text.length >= wanted;
    const estimate = Math.round((text.length * file.size) / Math.max(1, container ? progress.packedBytes : rawBytes));
    const length = isDirect ? file.size : mustUnpack ? Math.max(estimate, text.length) : text.length;
    return { file: { ...file, name, container, encoding, length, mustUnpack: mustUnpack || undefined }, head };
  } finally {
    await raw.return(undefined);
  }
}

/** Looks into a file that begins with `magic`, and that must be a delimited table or a workbook's first sheet. */
export async function inspectText<T>(
  store: Store,
  input: InputFile,
  magic: Buffer,
  options: ReadOptions,
  inspect: (head: Head, file: TextFile) => T | undefined,
): Promise<T> {
  const [container] = await containersOf(store, input, magic);
  return inspectContents(store, input, container, options, (head, file) => {
    if (!head.syntax) return inspect(head, file);
    throw new InputError(`${head.name} is in the format ${head.syntax}, and a table is needed here. Save it as CSV.`);
  });
}

/** Calls `inspect` on longer and longer heads, until it finds enough in one to return a value. */
export async function inspectContents<T>(
  store: Store,
  input: InputFile,
  container: Container | undefined,
  options: ReadOptions,
  inspect: (head: Head, file: TextFile) => T | undefined,
): Promise<T> {
  for (let headBytes = HEAD_BYTES; headBytes <= MOST_LINE_BYTES; headBytes *= 8) {
    const { file, head } = await openText(store, input, container, options, headBytes);
    const found = inspect(head, file);
    if (found !== undefined) return found;
  }
  throw new InputError(
    `${input.name} has no row within its first ${MOST_LINE_BYTES / MB} MB, which is the limit for a line. Check that it is an edge list with one edge a line.`,
  );
}

export function wholeText(store: Store, file: TextFile, aheadBytes?: number): AsyncIterable<Uint8Array> {
  const raw = contents(store, file, file.container, { likelyBytes: file.size, aheadBytes });
  return needsDecoding(file.encoding) ? toUtf8(raw, file.encoding, file.name) : raw;
}

/** The text from `from` to its end. The caller will probably stop soon after `likelyEnd`. */
export async function* streamText(
  reader: Reader,
  store: Store,
  file: TextFile,
  from: number,
  likelyEnd: number,
  aheadBytes?: number,
): AsyncGenerator<Uint8Array> {
  if (!file.container && !needsDecoding(file.encoding))
    return yield* streamRange(store, file, from, likelyEnd, { aheadBytes });
  if (!file.unpacked) return yield* skipping(wholeText(store, file), from);
  yield* skipping(blocks(reader, file, Math.floor(from / BLOCK_BYTES), likelyEnd), from % BLOCK_BYTES);
}

export async function* skipping(chunks: AsyncIterable<Uint8Array>, from: number): AsyncGenerator<Uint8Array> {
  let offset = 0;
  for await (const chunk of chunks) {
    if (offset + chunk.length > from) yield chunk.subarray(Math.max(0, from - offset));
    offset += chunk.length;
  }
}

async function* blocks(reader: Reader, file: TextFile, first: number, likelyEnd: number): AsyncGenerator<Uint8Array> {
  const { keys, blocksPerObject } = file.unpacked as NonNullable<TextFile['unpacked']>;
  const count = Math.ceil(file.length / BLOCK_BYTES);
  for (let next = first; next < count; ) {
    const length = Math.max(1, Math.min(count, Math.ceil(likelyEnd / BLOCK_BYTES)) - next);
    const refs = Array.from({ length }, (_, i) => next + i).map((block) => ({
      key: keys[Math.floor(block / blocksPerObject)],
      section: String(block % blocksPerObject),
    }));
    for await (const { text } of reader.stream<{ text: Uint8Array }>(refs)) yield text;
    next += length;
  }
}
