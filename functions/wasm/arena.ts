/**
 * Runs the hottest loops as WebAssembly, compiled from `assembly/`. A kernel sees only an arena's memory, and takes
 * each array as its `byteOffset`.
 */

export type NumberArray = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** Node has this global, but only the DOM's type library declares it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

const PAGE = 1 << 16;
const MOST_PAGES = 1 << 16;
/** Arrays start on cache lines, and address 0 is left to mean "none". */
const ALIGNMENT = 64;
/** Room for the alignment of every array, and for a vector load that runs past the end of the last. */
const SLACK = 64 * ALIGNMENT;
export const MOST_ARENA_BYTES = MOST_PAGES * PAGE - SLACK;
/** Pages that are never touched take no memory, so this costs only what is used. */
const SPARE_BYTES = 16 << 20;

interface ArrayKind<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

export const addressOf = (array: NumberArray): number => array.byteOffset;

export const addressOrNone = (array?: NumberArray): number => (array?.length ? array.byteOffset : 0);

/** A compiled file of `assembly/`. `Exports` describes its functions. */
export class Kernels<Exports> {
  private readonly modules = new Map<boolean, object>();

  /** A file that names `Team` in its first line is compiled for shared memory too. */
  constructor(
    private readonly base64: string,
    private readonly sharedBase64 = '',
  ) {}

  module(isShared: boolean): object {
    const module =
      this.modules.get(isShared) ??
      new WebAssembly.Module(Buffer.from(isShared ? this.sharedBase64 : this.base64, 'base64'));
    this.modules.set(isShared, module);
    return module;
  }

  instantiate(memory: object, isShared: boolean): Exports {
    return new WebAssembly.Instance(this.module(isShared), { env: { memory } }).exports as Exports;
  }
}

/** Memory of a fixed size: growing it would detach its arrays. It is freed when the last of them is. */
export class Arena {
  private static spare?: Arena;
  readonly memory: { readonly buffer: ArrayBuffer };
  private readonly instances = new Map<object, unknown>();
  private used = ALIGNMENT;
  /** Bytes below this may hold an earlier borrower's values. */
  private dirty = 0;
  private isReused = false;
  /** Stretches that `recycle` gave back. */
  private readonly gaps: { at: number; readonly end: number }[] = [];

  /** `bytes` is the sum of the arrays that it will hold, of which there may be up to 60. */
  constructor(
    bytes: number,
    /** For a `Team`. */
    readonly isShared = false,
  ) {
    const pages = Math.ceil((bytes + SLACK) / PAGE);
    if (pages > MOST_PAGES)
      throw new RangeError(`allocation failed: a kernel needs ${bytes} bytes, and can address 4 GB`);
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: isShared });
  }

  /**
   * Lends an arena for work that awaits nothing and keeps its arrays only through `keep`. Small work reuses one, since new memory
   * costs a page fault for every 4 KB.
   */
  static borrow<T>(bytes: number, work: (arena: Arena) => T): T {
    if (bytes > SPARE_BYTES) return work(new Arena(bytes));
    const arena = Arena.spare ?? new Arena(SPARE_BYTES);
    arena.isReused = true;
    Arena.spare = undefined;
    try {
      return work(arena);
    } finally {
      arena.dirty = Math.max(arena.dirty, arena.used);
      arena.used = ALIGNMENT;
      Arena.spare = arena;
    }
  }

  kernels<Exports>(kernels: Kernels<Exports>): Exports {
    if (!this.instances.has(kernels)) this.instances.set(kernels, kernels.instantiate(this.memory, this.isShared));
    return this.instances.get(kernels) as Exports;
  }

  /** An array that the caller will fill before it reads it. */
  blank<T extends NumberArray>(kind: ArrayKind<T>, length: number): T {
    const bytes = Math.ceil((length * kind.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    const gap = this.gaps.find(({ at, end }) => at + bytes <= end);
    const array = new kind(this.memory.buffer, gap?.at ?? this.used, length);
    if (gap) gap.at += bytes;
    else this.used += bytes;
    return array;
  }

  /** Bytes that are left, without those that were recycled. */
  get room(): number {
    return this.memory.buffer.byteLength - SLACK - this.used;
  }

  /** Lets later arrays take this one's place, whose pages are paid for already. Not for a borrowed arena. */
  recycle({ byteOffset, byteLength }: NumberArray): void {
    this.gaps.push({ at: byteOffset, end: byteOffset + byteLength });
    this.dirty = Math.max(this.dirty, byteOffset + byteLength);
  }

  zeroed<T extends NumberArray>(kind: ArrayKind<T>, length: number): T {
    const array = this.blank(kind, length);
    if (array.byteOffset < this.dirty) array.fill(0);
    return array;
  }

  /** An array of this arena that stays valid after a `borrow`. */
  keep<T extends NumberArray>(array: T): T {
    return this.isReused ? (array.slice() as T) : array;
  }

  holds(array: NumberArray): boolean {
    return array.buffer === this.memory.buffer;
  }

  /** The array itself if it lies here, or else a copy that does. */
  adopt<T extends NumberArray>(array: T): T {
    return this.holds(array) ? array : this.copyOf(array);
  }

  copyOf<T extends NumberArray>(source: T): T {
    const array = this.blank(source.constructor as ArrayKind<T>, source.length);
    array.set(source);
    return array;
  }
}
