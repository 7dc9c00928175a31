/** Reads a batch of changes: `+ u v [weight]` or `- u v`, one a line. The first bad line refuses the whole batch. */
import type { Task } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { grown, IntList } from '../graph/arrays.ts';
import { type Ids, parseIntegerId } from '../graph/ids.ts';
import { listFiles } from '../ingest/read/bytes/files.ts';
import { readRange } from '../ingest/read/bytes/ranges.ts';
import { inspectText, lineTooLong, streamText } from '../ingest/read/bytes/text.ts';
import type { InputLocation } from '../ingest/read/index.ts';
import { Fields, INCOMPLETE } from '../ingest/read/rows/fields.ts';
import { parseNumber, parsePlainNumber } from '../ingest/read/rows/numbers.ts';
import { CR, LF, nextLine, TextWindow } from '../ingest/read/rows/window.ts';

const [TAB, SPACE, HASH, PERCENT, PLUS, COMMA, MINUS, POINT] = Buffer.from('\t #%+,-.');
const FORM = 'Write "+ u v [weight]" to insert an edge or set its weight, or "- u v" to delete it';
/** All that the reading task comes to hold for one change, without its ids' texts. */
const BYTES_PER_CHANGE = 180;
const QUOTED_LENGTH = 60;

export interface Batch {
  /** Change i goes from id `2i` to id `2i + 1`. */
  readonly ids: Ids;
  /** Infinity for a deletion. */
  readonly weights: Float64Array;
  readonly lines: Int32Array;
  /** Changes whose weight was not read, since the run ignores weights. */
  readonly ignoredWeights: number;
}

class BatchParser {
  private readonly codes = new IntList();
  private readonly lines = new IntList();
  private weights: Float64Array = new Float64Array(16);
  private offsets: Uint32Array = new Uint32Array(16);
  private bytes: Uint8Array = new Uint8Array(16);
  private texts = 0;
  private ignoredWeights = 0;
  /** What follows a line's sign separates its fields. */
  private readonly splitters = new Map(
    [SPACE, TAB, COMMA].map((byte) => [byte, new Fields({ delimiter: String.fromCharCode(byte), comments: '' })]),
  );

  constructor(
    private readonly name: string,
    private readonly window: TextWindow,
    private readonly ignoresWeights: boolean,
  ) {}

  get neededBytes(): number {
    return BYTES_PER_CHANGE * this.lines.length + 4 * this.offsets[this.texts];
  }

  batch(): Batch {
    const { texts, ignoredWeights } = this;
    const offsets = this.offsets.subarray(0, texts + 1);
    const ids = { codes: this.codes.view(), offsets, bytes: this.bytes.subarray(0, offsets[texts]) };
    return { ids, weights: this.weights.subarray(0, this.lines.length), lines: this.lines.view(), ignoredWeights };
  }

  /** Reads the lines in view. */
  read(): void {
    const { window } = this;
    const { bytes, limit, isLast } = window;
    while (window.at < window.stop) {
      let at = window.at;
      if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
      while (bytes[at] === SPACE || bytes[at] === TAB) at++;
      const sign = bytes[at];
      if (sign === LF || sign === CR || sign === HASH || sign === PERCENT) {
        window.skipLine();
        continue;
      }
      const fields = sign === PLUS || sign === MINUS ? this.splitters.get(bytes[at + 1]) : undefined;
      if (!fields) throw this.malformed('is not a change');
      const next = fields.split(bytes, at + 2, limit, isLast);
      if (next === INCOMPLETE) return;
      if (fields.fault) throw this.refusal(fields.fault);
      this.add(sign === PLUS, fields);
      window.at = next;
      window.line += fields.lines;
    }
  }

  refusal(cause: string): InputError {
    return new InputError(`${this.name}, line ${this.window.line + 1}: ${cause}. Nothing of the batch was applied.`);
  }

  private malformed(fault: string): InputError {
    const { bytes, at, limit } = this.window;
    const line = bytes
      .toString('utf8', at, nextLine(bytes, at, limit))
      .trim()
      .slice(0, QUOTED_LENGTH);
    return this.refusal(`${JSON.stringify(line)} ${fault}. ${FORM}`);
  }

  private add(isInsertion: boolean, fields: Fields): void {
    const { bytes, starts, ends } = fields;
    let count = 0;
    while (count < fields.count && (count < 2 || bytes[starts[count]] !== HASH)) count++;
    if (count < 2 || starts[0] === ends[0] || starts[1] === ends[1]) throw this.malformed('does not name two vertices');
    if (count > (isInsertion ? 3 : 2)) throw this.malformed('has too many fields');
    this.weights = grown(this.weights, this.lines.length + 1);
    this.weights[this.lines.length] = !isInsertion ? Infinity : count === 3 ? this.weightIn(fields) : 1;
    this.lines.push(this.window.line + 1);
    for (let field = 0; field < 2; field++) {
      const integer = parseIntegerId(bytes, starts[field], ends[field]);
      if (integer >= 0) this.codes.push(integer);
      else if (this.window.isUtf8) this.addText(bytes.subarray(starts[field], ends[field]));
      else this.addText(Buffer.from(fields.text(field)));
    }
  }

  private weightIn(fields: Fields): number {
    let weight = parsePlainNumber(fields.bytes, fields.starts[2], fields.ends[2], POINT);
    if (Number.isNaN(weight)) weight = parseNumber(fields.text(2), undefined);
    if (!Number.isFinite(weight)) {
      const text = JSON.stringify(fields.text(2).slice(0, QUOTED_LENGTH));
      throw this.refusal(
        `the weight ${text} is not a finite number. Write it as in 2.5, and quote ids that have spaces`,
      );
    }
    if (this.ignoresWeights) {
      this.ignoredWeights++;
      return 1;
    }
    if (weight < 0) throw this.refusal(`the weight ${weight} is negative. Shortest paths need weights of at least 0`);
    return Math.abs(weight);
  }

  private addText(text: Uint8Array): void {
    const start = this.offsets[this.texts];
    this.bytes = grown(this.bytes, start + text.length);
    this.bytes.set(text, start);
    this.codes.push(~this.texts);
    this.offsets = grown(this.offsets, this.texts + 2);
    this.offsets[++this.texts] = start + text.length;
  }
}

export async function readBatchFile(task: Task, input: InputLocation, ignoresWeights: boolean): Promise<Batch> {
  const store = task.openInput(input.bucket);
  const files = await listFiles(store, input);
  if (files.length > 1) throw new InputError(`${input.label ?? input.key} holds several files. A batch is one file.`);
  const magic = await readRange(store, files[0], 0, 8);
  const file = await inspectText(store, files[0], magic, {}, (_, opened) => opened);
  const window = new TextWindow();
  const parser = new BatchParser(file.name, window, ignoresWeights);
  window.open(streamText(task, store, file, 0, file.length), 0, Infinity);
  try {
    while (!window.isDone) {
      if (!(await window.refill())) throw parser.refusal(lineTooLong);
      parser.read();
      if (parser.neededBytes > task.memory) {
        throw parser.refusal("the batch has outgrown a worker's memory. Split it, or raise --worker-memory");
      }
    }
  } finally {
    await window.close();
  }
  return parser.batch();
}
