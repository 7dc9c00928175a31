/** Streams one small delimited file as strings, in one worker: vertex names, labels, pairs, a batch of changes. */
import type { Reader } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { listFiles } from './bytes/files.ts';
import { readRange } from './bytes/ranges.ts';
import { inspectText, lineTooLong, streamText } from './bytes/text.ts';
import { findTable } from './detect/table.ts';
import type { InputLocation, ReadOptions } from './options.ts';
import { Fields, INCOMPLETE } from './rows/fields.ts';

import { TextWindow } from './rows/window.ts';

export interface TableRow {
  /** Without quotes or the spaces around them. Empty cells at the end are left off. */
  readonly cells: string[];
  /** Counts from 1. */
  readonly line: number;
}

export interface SmallTable {
  /** What messages call the file. */
  readonly name: string;
  readonly header?: readonly string[];
  /** A space stands for any run of spaces and tabs. */
  readonly delimiter: string;
  /** Doubts about the delimiter, a title or the header. Their remedies name the options of the main input. */
  readonly warnings: readonly string[];
  /** Every row after the header, but for blank rows and comments. It can be called again. */
  rows(): AsyncGenerator<TableRow>;
}

/**
 * Containers, encodings, delimiters and headers are detected as for an edge list. `header: false` makes every row
 * data, and with a `delimiter` (the character itself) as well, nothing is guessed.
 */
export async function openTable(
  reader: Reader,
  input: Omit<InputLocation, 'more'>,
  options: Pick<ReadOptions, 'delimiter' | 'header' | 'encoding' | 'comments'> = {},
): Promise<SmallTable> {
  const store = reader.openInput(input.bucket);
  const files = await listFiles(store, input);
  if (files.length > 1) throw new InputError(`${input.label ?? input.key} holds ${files.length} files. Name one.`);
  const magic = await readRange(store, files[0], 0, 8);
  const { table, file } = await inspectText(store, files[0], magic, options, (head, opened) => {
    const found = findTable(head, options);
    return head.isWhole || found.body.length > 0 ? { table: found, file: opened } : undefined;
  });

  async function* rows(): AsyncGenerator<TableRow> {
    const window = new TextWindow();
    const fields = new Fields(table);
    const line = (): number => table.line + window.line + 1;
    window.open(streamText(reader, store, file, table.start, file.length), table.start, Infinity);
    try {
      while (!window.isDone) {
        if (!(await window.refill())) throw new InputError(`${file.name}, line ${line()}: ${lineTooLong}.`);
        while (window.at < window.stop) {
          const next = fields.split(window.bytes, window.at, window.limit, window.isLast);
          if (next === INCOMPLETE) break;
          if (fields.fault) throw new InputError(`${file.name}, line ${line()}: ${fields.fault}.`);
          if (fields.count > 0) yield { cells: fields.texts(), line: line() };
          window.at = next;
          window.line += fields.lines;
        }
      }
    } finally {
      await window.close();
    }
  }
  return { name: file.name, header: table.names, delimiter: table.delimiter, warnings: table.warnings, rows };
}
