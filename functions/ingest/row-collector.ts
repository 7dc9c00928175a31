import type { Task } from '../engine/contract.ts';
import { grown, IntList } from '../graph/arrays.ts';
import { parseIntegerId } from '../graph/ids.ts';
import type { Arena } from '../wasm/arena.ts';
import { TextIds } from './text-ids.ts';

/** A collector's content, as a bundle. */
export interface CollectedRows {
  readonly ends: Int32Array;
  readonly weights: Float64Array;
  readonly declared: Int32Array;
  readonly textBytes: Uint8Array;
  readonly textOffsets: Uint32Array;
}

/**
 * The rows of one piece of input, whatever their format. Ids are held as codes: an integer id (see `graph/ids.ts`)
 * is its own code, and any other id has a negative one. A hot loop may write `ends`, `weights` and `rows` itself,
 * after `makeRoom`.
 */
export class RowCollector {
  rows = 0;
  /** The source's code and the target's, row after row. Self-loops are dropped later. */
  ends: Int32Array;
  /** One a row, or empty when the graph has no weights. */
  weights: Float64Array;
  /** Vertices that exist whether or not they have an edge. */
  readonly declared = new IntList();
  readonly textIds = new TextIds((bytes) => this.task.reserve(this.heldBytes + bytes));

  constructor(
    private readonly task: Pick<Task, 'reserve'>,
    readonly weighted: boolean,
    expectedRows = 1024,
    /** The rows lie there, unless they come to more than was expected. */
    arena?: Arena,
  ) {
    const weights = weighted ? expectedRows : 0;
    this.ends = arena?.blank(Int32Array, 2 * expectedRows) ?? new Int32Array(2 * expectedRows);
    this.weights = arena?.blank(Float64Array, weights) ?? new Float64Array(weights);
  }

  get heldBytes(): number {
    return this.ends.byteLength + this.weights.byteLength + this.declared.length * 8 + this.textIds.heldBytes;
  }

  get collected(): CollectedRows {
    const { bytes, offsets, count } = this.textIds;
    return {
      ends: this.ends.subarray(0, 2 * this.rows),
      weights: this.weights.subarray(0, this.rows),
      declared: this.declared.view(),
      textBytes: bytes.subarray(0, offsets[count]),
      textOffsets: offsets.subarray(0, count + 1),
    };
  }

  /** Fills an empty collector. Texts are numbered in the order first seen, so they get their codes again. */
  restore({ ends, weights, declared, textBytes, textOffsets }: CollectedRows): void {
    this.makeRoom(ends.length / 2);
    this.ends.set(ends);
    this.weights.set(weights);
    this.rows = ends.length / 2;
    for (const code of declared) this.declared.push(code);
    for (let id = 0; id + 1 < textOffsets.length; id++)
      this.textIds.intern(textBytes, textOffsets[id], textOffsets[id + 1]);
  }

  /** The code of the id that these UTF-8 bytes spell. */
  code(bytes: Uint8Array, start: number, end: number): number {
    const integer = parseIntegerId(bytes, start, end);
    return integer >= 0 ? integer : ~this.textIds.intern(bytes, start, end);
  }

  /** As `code` for each id i, from `bounds[2 * i]` up to `bounds[2 * i + 1]`, but several times quicker for texts. */
  codeAll(bytes: Uint8Array, bounds: Int32Array, codes: Int32Array): void {
    for (let i = 0; i < codes.length; i++) codes[i] = parseIntegerId(bytes, bounds[2 * i], bounds[2 * i + 1]);
    this.textIds.internAll(bytes, bounds, codes);
  }

  /** Makes room for `more` rows, and checks that the piece still fits the worker. */
  makeRoom(more: number): void {
    const rows = this.rows + more;
    const growing = 2 * rows > this.ends.length;
    this.task.reserve(this.heldBytes + (growing ? rows * (this.weighted ? 24 : 12) : 0));
    this.ends = grown(this.ends, 2 * rows);
    if (this.weighted) this.weights = grown(this.weights, this.ends.length / 2);
  }

  addEdge(source: number, target: number, weight = 1): void {
    if (2 * this.rows === this.ends.length) this.makeRoom(1);
    if (this.weighted) this.weights[this.rows] = weight;
    this.ends[2 * this.rows] = source;
    this.ends[2 * this.rows++ + 1] = target;
  }

  addVertex(code: number): void {
    this.declared.push(code);
  }
}
