/** Tells a text's encoding, and turns it into UTF-8. */
import { isAscii, isUtf8 } from 'node:buffer';
import { InputError } from '../../../engine/errors.ts';
import { encodingOf } from '../options.ts';
import { asBuffer } from './ranges.ts';

/** Nothing proves the text to be UTF-8, so an id that is not valid UTF-8 is read as Windows-1252. */
export const UNMARKED = 'unmarked';

const MARKS: readonly (readonly [mark: string, encoding: string])[] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Bytes 0x80 to 0x9f. Some versions of Node's own decoder read them as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const needsDecoding = (encoding: string): boolean => encoding !== 'utf-8' && encoding !== UNMARKED;

/** A byte-order mark decides, then `--encoding`, then the bytes. */
export function detectEncoding(start: Buffer, asked: string | undefined): string {
  const first = start.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => first.startsWith(mark));
  if (marked) return marked[1];
  const wide = unmarkedUtf16(start.subarray(0, 4096));
  if (asked !== undefined) return /^utf-?16$/i.test(asked) && wide ? wide : (encodingOf(asked) as string);
  if (wide) return wide;
  const declared = encodingOf(/^<\?xml[^>]*encoding=["']([\w-]+)/.exec(start.toString('latin1', 0, 100))?.[1] ?? '');
  if (declared && !declared.startsWith('utf-')) return declared;
  const lines = start.subarray(0, Math.max(start.lastIndexOf(10), start.lastIndexOf(13), 0));
  return !isAscii(lines) && isUtf8(lines) ? 'utf-8' : UNMARKED;
}

/** Delimiters, digits and line ends put zeros in every other byte. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0) zeros[at & 1]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) < Math.max(3, bytes.length / 16) || Math.min(even, odd) > Math.max(even, odd) / 8) return;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

export function fromWindows1252(bytes: Buffer, start = 0, end = bytes.length): string {
  return bytes.toString('latin1', start, end).replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
}

/** A field as a string: UTF-8 where it is valid, else Windows-1252. */
export function textOf(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  return text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end)) ? fromWindows1252(bytes, start, end) : text;
}

/** Decodes the next chunk, or with none, what is left. Throws on bytes that the encoding does not have. */
type Decode = (chunk?: Uint8Array) => string;

function decoderFor(encoding: string): Decode {
  if (encoding === 'windows-1252') return (chunk) => fromWindows1252(Buffer.from(chunk ?? []));
  if (encoding.startsWith('utf-32')) return utf32Decoder(encoding === 'utf-32le');
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
}

function utf32Decoder(isLittleEndian: boolean): Decode {
  let rest = Buffer.alloc(0);
  return (chunk) => {
    if (!chunk && rest.length > 0) throw new RangeError('the last character is cut short');
    const bytes = Buffer.concat([rest, chunk ?? rest]);
    let text = '';
    let at = 0;
    for (; at + 4 <= bytes.length; at += 4) {
      text += String.fromCodePoint(isLittleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
    }
    rest = bytes.subarray(at);
    return text;
  };
}

/** The last place in a chunk at which a new decoder could take over, or -1. `before` bytes came before the chunk. */
export function afterLastLineEnd(chunk: Uint8Array, before: number, encoding: string): number {
  if (!needsDecoding(encoding)) return chunk.length;
  const width = encoding.startsWith('utf-32') ? 4 : encoding.startsWith('utf-16') ? 2 : 1;
  const bytes = asBuffer(chunk);
  for (let end = chunk.length - ((before + chunk.length) % width); end >= width; end -= width) {
    const unit = encoding.endsWith('be') ? bytes.readUIntBE(end - width, width) : bytes.readUIntLE(end - width, width);
    if (unit === 10 || unit === 13) return end;
  }
  return -1;
}

const DECODE_BYTES = 128 << 10;

export async function* toUtf8(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  name: string,
): AsyncGenerator<Uint8Array> {
  const decode = decoderFor(encoding);
  const convert = (chunk?: Uint8Array): Buffer => {
    try {
      return Buffer.from(decode(chunk));
    } catch {
      throw new InputError(
        chunk
          ? `${name} is not valid ${encoding} text. Name its encoding with --encoding, or save it as UTF-8.`
          : `${name} is truncated: it ends in the middle of a ${encoding} character. Copy the file again.`,
      );
    }
  };
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += DECODE_BYTES) yield convert(chunk.subarray(at, at + DECODE_BYTES));
  }
  yield convert();
}
