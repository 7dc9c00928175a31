/** A field is a typed value, or a row of them, for each vertex. Owners tell other shards what became of their ghosts. */

import type { NumberArray } from '../engine/bundle.ts';
import type { Ref, Task } from '../engine/contract.ts';
import { collect } from '../engine/read-ahead.ts';
import { keepShapeOf } from '../engine/shapes.ts';
import { arrayLike, IntList, lowerBound } from '../graph/arrays.ts';
import type { Range } from '../graph/graph.ts';
import type { Arena } from '../wasm/arena.ts';
import { countMarked, listMarked, markAll } from './lists.ts';
import type { Border, LocalVertices } from './shard.ts';

export interface Field<T extends NumberArray = NumberArray> {
  readonly type: { new (length: number): T; readonly BYTES_PER_ELEMENT: number };
  /** What every vertex starts with. */
  readonly initial: number;
  /** Values for each vertex. Vertex v's are at `v * width` onwards. */
  readonly width: number;
}

export function field<T extends NumberArray>(type: Field<T>['type'], initial = 0, width = 1): Field<T> {
  return { type, initial, width };
}

export type Fields = Readonly<Record<string, Field>>;
export type Values<F extends Fields> = { readonly [Name in keyof F]: F[Name] extends Field<infer T> ? T : never };

export interface FieldGroups<
  Shared extends Fields = Fields,
  Own extends Fields = Fields,
  Scratch extends Fields = Fields,
> {
  /** Held for ghosts too. When one of a vertex's shared values changes, all of them are sent. */
  readonly shared?: Shared;
  /** Held for owned vertices, from round to round. */
  readonly own?: Own;
  /** Held for owned vertices, within one round. */
  readonly scratch?: Scratch;
}

/**
 * What a ghost's shared values are.
 * - `latest`: its owner's, as of the last round. Changes are sent, and each shard saves its ghosts' values.
 * - `news`: its owner's if they changed in the last round, and else the initial ones. Nothing is saved.
 * - `all`: as `latest`, but all are sent in every round and none is saved. For programs in which most change.
 */
export type GhostValues = 'latest' | 'news' | 'all';

export const bytesOfFields = (fields: Fields = {}): number =>
  Object.values(fields).reduce((bytes, { type, width }) => bytes + type.BYTES_PER_ELEMENT * width, 0);

/** The shared values of some of the sender's border with the receiver: all of it, if there are no `positions`. */
export type News = Readonly<Record<`.${string}`, NumberArray>> & { readonly positions?: Int32Array };

type Arrays = Record<string, NumberArray>;

/** To search a border for one vertex takes about as long as to pass over this many. */
const SEARCH_STEPS = 32;
const GHOSTS = 'fields.ghosts';
const PAUSED = 'fields.paused';

/** What a shard's fields were when it last saved them. */
export interface SavedFields {
  readonly owned: Arrays;
  readonly ghosts?: Arrays;
  /** Scratch fields, and which vertices had changed and which ghosts were heard of, when a round was cut short. */
  readonly paused?: Arrays;
}

/** Which of them a task takes up: none, the `own` fields alone, all that lasts from round to round, or a paused round's. */
export type Carried = 'nothing' | 'own' | 'round' | 'pause';

export async function restoreFields(
  task: Task,
  groups: FieldGroups,
  mode: GhostValues,
  carried: Carried,
): Promise<SavedFields> {
  if (carried === 'nothing') return { owned: {} };
  const names = Object.keys({ ...(carried === 'own' ? {} : groups.shared), ...groups.own });
  const hasGhosts = carried === 'pause' || (carried === 'round' && mode === 'latest');
  const wanted = [...names, ...(hasGhosts ? [GHOSTS] : []), ...(carried === 'pause' ? [PAUSED] : [])];
  const present = wanted.filter((name) => task.savedRef(name));
  const bundles = await collect(task.stream<Arrays>(present.map((name) => task.savedRef(name) as Ref)));
  const saved = (name: string): Arrays | undefined => bundles[present.indexOf(name)];
  const owned = Object.fromEntries(names.map((name) => [name, (saved(name) as Arrays).values]));
  return { owned, ghosts: saved(GHOSTS), paused: saved(PAUSED) };
}

/** One shard's fields, as a task holds them. */
export class ShardFields {
  readonly values: Arrays = {};
  /** What the ghosts' latest values were before this round's news, from the first ghost on. */
  readonly previous: Arrays;
  /** 1 for each ghost whose values came in for this round. */
  private readonly isHeard: Uint8Array;
  private heardList?: Int32Array;
  private readonly shared: readonly [name: string, field: Field][];
  private readonly changed: Uint8Array;
  private before: NumberArray[] = [];

  constructor(
    private readonly groups: FieldGroups,
    private readonly mode: GhostValues,
    private readonly shard: LocalVertices & Border,
    { owned, ghosts, paused }: SavedFields,
  ) {
    this.previous = ghosts ?? {};
    this.shared = Object.entries(groups.shared ?? {});
    for (const [name, { width }] of this.shared) {
      const values = shard.size === shard.owned && owned[name] ? owned[name] : fresh(this.field(name), shard.size);
      if (owned[name] && values !== owned[name]) values.set(owned[name]);
      if (ghosts) values.set(ghosts[name], shard.owned * width);
      this.values[name] = values;
    }
    for (const [name, own] of Object.entries({ ...groups.own, ...groups.scratch })) {
      this.values[name] = owned[name] ?? paused?.[name] ?? fresh(own, shard.owned);
    }
    keepShapeOf(this.values);
    this.changed = paused ? Uint8Array.from(paused['.changed']) : new Uint8Array(shard.owned);
    this.isHeard = paused ? Uint8Array.from(paused['.heard']) : new Uint8Array(shard.size);
  }

  moveInto(arena: Arena): void {
    for (const [name, values] of Object.entries(this.values)) this.values[name] = arena.adopt(values);
  }

  /** `left` is a `Shed`'s positions, if the news was sent before its owner knew of that. */
  receive(given: News, owner: number, left?: Int32Array): void {
    const { owned, ghostCuts } = this.shard;
    const [first, last] = [ghostCuts[owner], ghostCuts[owner + 1]];
    if (first === last) return;
    const news = left ? this.ofGhostsLeft(given, left.subarray(first - owned, last - owned)) : given;
    const { positions } = news;
    for (const [name, { width }] of this.shared) {
      const theirs = this.values[name].subarray(first * width, last * width);
      if (positions) putRows(theirs, positions, width, news[`.${name}`]);
      else theirs.set(news[`.${name}`]);
    }
    if (this.mode === 'all') return;
    if (positions) markAll(this.isHeard.subarray(first), positions);
    else this.isHeard.fill(1, first, last);
  }

  /** The news as it would be if the sender's border held only the vertices at the positions that are `left`. */
  private ofGhostsLeft(news: News, left: Int32Array): News {
    const [positions, rows] = news.positions ? meet(left, news.positions) : [undefined, left];
    const columns = this.shared.map(([name, { width }]) => [`.${name}`, takeRows(news[`.${name}`], rows, width)]);
    return { positions, ...Object.fromEntries(columns) };
  }

  /** The ghosts whose values came in for this round, in order. */
  get heard(): Int32Array {
    this.heardList ??= listMarked(this.isHeard);
    return this.heardList;
  }

  /** Changes are counted from here. */
  beginStretch(): void {
    const compared = this.mode === 'all' ? [] : this.shared;
    this.before = compared.map(([name, { width }]) => this.values[name].slice(0, this.shard.owned * width));
  }

  endStretch(): void {
    for (const [i, before] of this.before.entries()) {
      const [name, { width }] = this.shared[i];
      markChanges(before, this.values[name], width, this.changed);
    }
    this.before = [];
  }

  /** How many owned vertices have changed in this round. */
  get changes(): number {
    if (this.mode === 'all') return this.shard.owned;
    return countMarked(this.changed, 1);
  }

  /** For another round in the same task. */
  nextRound(): void {
    this.changed.fill(0);
    for (const [name, { initial }] of Object.entries(this.groups.scratch ?? {})) this.values[name].fill(initial);
  }

  /** What each other shard should hear of this round. `filter` gets that shard's vertices among our ghosts. */
  *news(
    { border, borderCuts, ghostCuts }: Border,
    filter?: (theirs: Range) => (vertex: number) => boolean,
  ): Generator<[shard: number, news: News]> {
    const few =
      this.mode !== 'all' && this.changes * SEARCH_STEPS < this.changed.length ? listMarked(this.changed) : undefined;
    for (let shard = 0; shard + 1 < borderCuts.length && this.shared.length > 0; shard++) {
      let told = border.subarray(borderCuts[shard], borderCuts[shard + 1]);
      let positions: Int32Array | undefined;
      if (told.length > 0 && this.mode !== 'all') {
        const matters = filter?.({ from: ghostCuts[shard], to: ghostCuts[shard + 1] });
        positions = few ? findAmong(told, few, matters) : changedAmong(told, this.changed, matters);
        if (positions.length < told.length) told = takeRows(told, positions, 1);
        else positions = undefined;
      }
      if (told.length === 0) continue;
      const columns = this.shared.map(([name, { width }]) => [`.${name}`, takeRows(this.values[name], told, width)]);
      yield [shard, { positions, ...Object.fromEntries(columns) }];
    }
  }

  /** Each field's owned values go under its own name, where other steps can gather them. `kept` is from `shedGhosts`. */
  save(task: Task, isPaused: boolean, kept?: Int32Array): void {
    const { owned, size } = this.shard;
    const ownedPart = (name: string): NumberArray => this.values[name].subarray(0, owned * this.field(name).width);
    for (const name of Object.keys({ ...this.groups.shared, ...this.groups.own }))
      task.save(name, { values: ownedPart(name) });
    if (size > owned && this.shared.length > 0 && (isPaused || this.mode === 'latest')) {
      const ghosts = this.shared.map(([name, { width }]) => [
        name,
        kept ? takeRows(this.values[name], kept.subarray(owned), width) : this.values[name].subarray(owned * width),
      ]);
      task.save(GHOSTS, Object.fromEntries(ghosts));
    }
    if (!isPaused) return;
    const scratch = Object.keys(this.groups.scratch ?? {}).map((name) => [name, this.values[name]]);
    task.save(PAUSED, { ...Object.fromEntries(scratch), '.changed': this.changed, '.heard': this.isHeard });
  }

  private field(name: string): Field {
    return (this.groups.shared?.[name] ?? this.groups.own?.[name]) as Field;
  }
}

function fresh({ type, initial, width }: Field, vertices: number): NumberArray {
  const values = new type(vertices * width);
  return initial === 0 ? values : values.fill(initial);
}

function markChanges(before: NumberArray, after: NumberArray, width: number, changed: Uint8Array): void {
  for (let i = 0; i < before.length; i++) {
    if (before[i] !== after[i] && !Object.is(before[i], after[i])) changed[(i / width) | 0] = 1;
  }
}

function changedAmong(vertices: Int32Array, changed: Uint8Array, matters?: (vertex: number) => boolean): Int32Array {
  const positions = new IntList();
  for (let i = 0; i < vertices.length; i++)
    if (changed[vertices[i]] && (!matters || matters(vertices[i]))) positions.push(i);
  return positions.view();
}

/** As `changedAmong`, by searching for the few that changed. */
function findAmong(vertices: Int32Array, changed: Int32Array, matters?: (vertex: number) => boolean): Int32Array {
  const positions = new IntList();
  for (let i = 0, at = 0; i < changed.length; i++) {
    at = lowerBound(vertices, changed[i], at);
    if (vertices[at] === changed[i] && (!matters || matters(changed[i]))) positions.push(at);
  }
  return positions.view();
}

/** Where two rising lists have the same value: the places in the first, and those in the second. */
function meet(firsts: Int32Array, seconds: Int32Array): [Int32Array, Int32Array] {
  const [inFirsts, inSeconds] = [new IntList(), new IntList()];
  const isSparse = seconds.length * SEARCH_STEPS < firsts.length;
  for (let at = 0, i = 0; i < seconds.length; i++) {
    if (isSparse) at = lowerBound(firsts, seconds[i], at);
    while (at < firsts.length && firsts[at] < seconds[i]) at++;
    if (at === firsts.length) break;
    if (firsts[at] !== seconds[i]) continue;
    inFirsts.push(at);
    inSeconds.push(i);
  }
  return [inFirsts.view(), inSeconds.view()];
}

export function takeRows<T extends NumberArray>(values: T, rows: Int32Array, width: number): T {
  const taken = arrayLike(values, rows.length * width);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let from = rows[i] * width, end = from + width; from < end; from++) taken[at++] = values[from];
  }
  return taken;
}

export function putRows(values: NumberArray, rows: Int32Array, width: number, source: NumberArray): void {
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let to = rows[i] * width, end = to + width; to < end; to++) values[to] = source[at++];
  }
}
