/** JSON Lines as a table: each line is an object, whose keys are the columns, or a list. */
import { isUtf8 } from 'node:buffer';
import { Fields } from './fields.ts';
import { endOfLine, nextLine } from './window.ts';

/** Keys under which libraries put an edge's attributes. They are left out of a column's name. */
const WRAPPER = /^(data|attributes|properties|metadata)$/;
const MOST_LEVELS = 3;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:\d[\d.eE+-]*|NaN|Infinity)/g;

/** A record's plain values as text, by name. Those of a nested object are named as in `start.id`; of a list, `column1`. */
export function cellsOfRecord(
  record: object,
  cells = new Map<string, string>(),
  prefix = '',
  level = 0,
): Map<string, string> {
  const isList = Array.isArray(record);
  for (const key of Object.keys(record)) {
    const value: unknown = (record as Record<string, unknown>)[key];
    const name = isList ? `column${Number(key) + 1}` : prefix + key;
    if (typeof value !== 'object') {
      if (level === 0 || !cells.has(name)) cells.set(name, String(value));
    } else if (value === null) {
      if (!cells.has(name)) cells.set(name, '');
    } else if (!Array.isArray(value) && level < MOST_LEVELS) {
      cellsOfRecord(value, cells, isList || WRAPPER.test(key) ? prefix : `${name}.`, level + 1);
    }
  }
  return cells;
}

/** Undefined unless the line is one object or list. Long integers, and Python's `NaN` and `Infinity`, become text. */
export function parseRecord(line: string): object | undefined {
  const quoteOdd = (token: string): string => (/^-?(\d{16,}|NaN|Infinity)$/.test(token) ? `"${token}"` : token);
  try {
    const record: unknown = JSON.parse(
      /\d{16}|NaN|Infinity/.test(line) ? line.replace(STRING_OR_NUMBER, quoteOdd) : line,
    );
    return typeof record === 'object' && record !== null ? record : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the columns in use, and leaves the others empty. */
export class JsonFields extends Fields {
  private cells = Buffer.alloc(0);

  constructor(
    private readonly names: readonly string[],
    private readonly used: readonly number[],
  ) {
    super({ delimiter: ',', comments: '' });
    this.starts = new Int32Array(names.length);
    this.ends = new Int32Array(names.length);
    this.width = names.length;
  }

  override split(bytes: Buffer, from: number, limit: number): number {
    const end = endOfLine(bytes, from);
    const line = bytes.toString('utf8', from, end).trim();
    const isSound = !line.includes('\ufffd') || isUtf8(bytes.subarray(from, end));
    const record = isSound && line !== '' ? parseRecord(line) : undefined;
    const fault = isSound
      ? 'the line is not one JSON object. Correct it'
      : 'the line is not UTF-8. Name the --encoding';
    this.fault = record || line === '' ? undefined : fault;
    this.count = record ? this.names.length : 0;
    if (record) this.fill(cellsOfRecord(record));
    return nextLine(bytes, end, limit);
  }

  private fill(cells: ReadonlyMap<string, string>): void {
    let length = 0;
    for (const column of this.used) {
      const text = cells.get(this.names[column]) ?? '';
      const room = length + 3 * text.length;
      if (room > this.cells.length) this.cells = Buffer.concat([this.cells], 2 * room);
      this.starts[column] = length;
      length += this.cells.write(text, length);
      this.ends[column] = length;
    }
    this.bytes = this.cells;
  }
}
