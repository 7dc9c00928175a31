/** Opens a task's shard: its lists in local numbers, its ghosts, and its border. Every program's is opened here. */

import { versionOf } from '../engine/cache.ts';
import type { Ref, Task } from '../engine/contract.ts';
import { collect } from '../engine/read-ahead.ts';
import { joined } from '../engine/shapes.ts';
import { IntList, lowerBound, offsetsOf, sequence } from '../graph/arrays.ts';
import { type Cuts, Owners, rangeOf, shardCount } from '../graph/cuts.ts';
import { gatherColumn } from '../graph/gather.ts';
import type { Graph, Range } from '../graph/graph.ts';
import { VertexSet } from '../graph/vertex-set.ts';
import type { Arena } from '../wasm/arena.ts';
import {
  type ArcRequest,
  type Arcs,
  heldAs,
  heldWays,
  type Incident,
  listedBy,
  listsOf,
  loadIfOneWay,
  loadIncident,
  sortLists,
  type Way,
} from './lists.ts';
import { narrowedBorder, type Shed, withoutIdleGhosts } from './shed.ts';

/**
 * The vertices that a shard touches have local numbers: first those that it owns, then its ghosts, which are their
 * neighbours in other shards. Only an owned vertex has lists. A list is in the order of the neighbours' graph-wide
 * numbers, so it is the same whatever the shards.
 */
export interface LocalVertices {
  /** Local vertices below this are owned. */
  readonly owned: number;
  /** How many local vertices there are, ghosts included. */
  readonly size: number;
  /** Each local vertex's number in the whole graph. Numbers rise with degree, but local vertices are in no set order. */
  readonly vertices: Int32Array;
}

export type Shard<W extends Way = 'all'> = LocalVertices & Readonly<Record<W, Arcs>>;

/** A shard's ghosts from one owner are that owner's border with the shard, and both list them in the same order. */
export interface Border {
  /** The ghosts that shard s owns are the local vertices `ghostCuts[s]` up to `ghostCuts[s + 1]`. */
  readonly ghostCuts: Int32Array;
  /** The owned vertices that shard s has as ghosts are `border[borderCuts[s]]` up to `border[borderCuts[s + 1]]`. */
  readonly border: Int32Array;
  readonly borderCuts: Int32Array;
}

/** A graph, and how it is cut. */
export interface Sharding {
  readonly graph: Graph;
  readonly cuts: Cuts;
}

export interface ShardRequest<W extends Way = Way> extends ArcRequest<W> {
  /** Whether owners will tell other shards about their ghosts. */
  readonly hasBorder: boolean;
  /** Lists that are read from the stored graph are read straight into this. */
  readonly arena?: Arena;
}

interface Outline extends LocalVertices, Border {
  /** The owned vertices' edges with higher ones in other shards. */
  readonly cutEdges: number;
}

/** A shard as a task holds it. */
export class OpenShard<W extends Way = Way> {
  private readonly unsaved = new Set<string>();
  private isNarrowed = false;
  private isInArena = false;

  private constructor(
    private readonly graph: Graph,
    private readonly ways: readonly W[],
    public outline: Outline,
    private readonly lists: Map<Way, Arcs>,
  ) {}

  /** What an earlier superstep of the chain saved, or else built from the stored graph. */
  static async open<W extends Way>(task: Task, sharding: Sharding, request: ShardRequest<W>): Promise<OpenShard<W>> {
    const { graph, cuts } = sharding;
    const ways = heldWays(graph, request);
    const names = namesOf(ways);
    const refs = names.flatMap((name) => task.savedRef(name) ?? []);
    const isSaved = refs.length === names.length;
    const isAlone = shardCount(cuts) === 1;
    const build = (): Promise<Prepared> => prepare(task, sharding, request);
    const [outline, ...lists] = await (isSaved
      ? task.cached(cacheKey(task), () => restore(task, refs), versionOf(refs))
      : build());
    const open = new OpenShard(graph, request.arcs, outline, new Map(ways.map((way, i) => [way, lists[i]])));
    // To read a prepared shard is several times quicker than to prepare it, except for a lone one.
    if (!isSaved && !isAlone) for (const name of names) open.unsaved.add(name);
    return open;
  }

  get shard(): Shard<W> {
    const { owned, size, vertices } = this.outline;
    const lists = this.ways.map((way) => {
      const { offsets, neighbours, weights } = this.arcs(way);
      return [way, { offsets, neighbours, weights }];
    });
    return joined({ owned, size, vertices }, Object.fromEntries(lists));
  }

  arcs(way: Way): Arcs {
    return this.lists.get(heldAs(this.graph, way)) as Arcs;
  }

  get arcCount(): number {
    return [...this.lists.values()].reduce((count, { neighbours }) => count + neighbours.length, 0);
  }

  /** Copies whatever of those lists is not there yet. */
  moveInto(arena: Arena, ways: readonly Way[]): void {
    this.isInArena = true;
    for (const way of ways) {
      const { offsets, neighbours, weights } = this.arcs(way);
      const moved = {
        offsets: arena.adopt(offsets),
        neighbours: arena.adopt(neighbours),
        weights: weights && arena.adopt(weights),
      };
      this.lists.set(heldAs(this.graph, way), moved);
    }
  }

  replace(way: Way, arcs: Arcs): void {
    this.lists.set(heldAs(this.graph, way), arcs);
    this.unsaved.add(listsName(heldAs(this.graph, way)));
    this.isNarrowed = true;
  }

  /** Forgets the ghosts that replaced lists no longer hold. */
  shedGhosts(told: ReadonlySet<number>): Shed | undefined {
    const shed = this.isNarrowed ? withoutIdleGhosts(this.outline, [...this.lists.values()], told) : undefined;
    if (!shed) return undefined;
    this.outline = joined(this.outline, shed.outline);
    this.unsaved.add(OUTLINE);
    for (const [i, way] of [...this.lists.keys()].entries()) this.replace(way, shed.lists[i]);
    return shed;
  }

  narrowBorder(wanted: ReadonlyMap<number, Int32Array>): void {
    if (wanted.size === 0) return;
    this.outline = joined(this.outline, narrowedBorder(this.outline, wanted));
    this.unsaved.add(BORDER);
  }

  forgetNumbers(): void {
    this.outline = joined(this.outline, { vertices: new Int32Array(0) });
  }

  /** For a chain that will open the shard again. */
  save(task: Task): void {
    const { border, borderCuts, ...outline } = this.outline;
    if (this.unsaved.has(OUTLINE)) task.save(OUTLINE, outline);
    if (this.unsaved.has(BORDER)) task.save(BORDER, { border, borderCuts });
    for (const [way, arcs] of this.lists) if (this.unsaved.has(listsName(way))) task.save(listsName(way), arcs);
    // The lists would keep their whole arena alive.
    if (this.unsaved.size === 0 || this.isInArena) return;
    const prepared: Prepared = [this.outline, ...this.lists.values()];
    task.cacheOnceSaved(cacheKey(task), prepared, namesOf([...this.lists.keys()]));
  }
}

/** For one superstep that needs a shard and nothing else of a program. */
export async function openShard<W extends Way>(task: Task, at: Sharding, request: ArcRequest<W>): Promise<Shard<W>> {
  const open = async (): Promise<Shard<W>> => (await OpenShard.open(task, at, { ...request, hasBorder: false })).shard;
  const { parts, directed, weighted } = at.graph;
  // A lone shard is not saved, so the steps of an analysis would each build it again.
  return shardCount(at.cuts) > 1 ? open() : task.cached(JSON.stringify([parts[0], directed, weighted, request]), open);
}

const OUTLINE = 'shard.outline';
const BORDER = 'shard.border';
const listsName = (way: Way): string => `shard.${way}`;
const namesOf = (ways: readonly Way[]): string[] => [OUTLINE, BORDER, ...ways.map(listsName)];
const cacheKey = (task: Task): string => `shard ${task.index}`;

type Prepared = [Outline, ...Arcs[]];

async function restore(task: Task, refs: readonly Ref[]): Promise<Prepared> {
  const [outline, border, ...lists] = await collect(task.stream<Outline | Arcs>(refs));
  return [joined(outline, border), ...lists] as Prepared;
}

async function loadLists(
  task: Task,
  { graph, cuts }: Sharding,
  request: ShardRequest,
): Promise<{ lists: Arcs[]; border: Pick<Border, 'border' | 'borderCuts'>; cutEdges: number }> {
  const range = rangeOf(cuts, task.index);
  // A border and cut edges are found from the arcs of both directions, but a lone shard has neither.
  const oneWays = shardCount(cuts) === 1 ? await loadIfOneWay(task, graph, request, request.arena) : undefined;
  if (oneWays) return { lists: oneWays, border: borderOf(undefined, cuts, range, 0), cutEdges: 0 };
  const incident = await loadIncident(task, graph, range, request, request.arena);
  const border = borderOf(request.hasBorder ? incident : undefined, cuts, range, listedBy(request));
  const cutEdges = range.to < graph.vertices ? countArcsPast(incident, range.to) : 0;
  const ways = heldWays(graph, request);
  const lists = ways.map((way, i) => listsOf(incident, way, request.weights, i === ways.length - 1));
  return { lists, border, cutEdges };
}

async function prepare(task: Task, { graph, cuts }: Sharding, request: ShardRequest): Promise<Prepared> {
  const range = rangeOf(cuts, task.index);
  const { lists, border, cutEdges } = await loadLists(task, { graph, cuts }, request);
  const ghosts = numberLocally(graph, range, lists);
  const owned = range.to - range.from;
  const ghostCuts = Int32Array.from(cuts, (cut) => owned + lowerBound(ghosts, cut));
  const vertices = sequence(range.from, range.to + ghosts.length);
  vertices.set(ghosts, owned);
  if (graph.placement) {
    const numbersOf = (places: Int32Array): Promise<Int32Array> => gatherColumn(task, graph, 'numbers', places);
    const [own, others] = await Promise.all([numbersOf(vertices.subarray(0, owned)), numbersOf(ghosts)]);
    vertices.set(own);
    vertices.set(others, owned);
    for (const list of request.inAnyOrder ? [] : lists) sortLists(list, list.weights ? [list.weights] : [], vertices);
  }
  return [joined({ owned, size: vertices.length, vertices, ghostCuts, cutEdges }, border), ...lists];
}

function countArcsPast({ offsets, neighbours }: Incident, limit: number): number {
  let count = 0;
  for (let v = 0; v + 1 < offsets.length; v++)
    count += offsets[v + 1] - lowerBound(neighbours, limit, offsets[v], offsets[v + 1]);
  return count;
}

/** Renumbers the lists in place, and gives the ghosts in order. */
export function numberLocally(graph: Pick<Graph, 'vertices'>, { from, to }: Range, lists: readonly Arcs[]): Int32Array {
  const owned = to - from;
  if (owned === graph.vertices) return new Int32Array(0);
  const set = new VertexSet(graph.vertices);
  for (const { neighbours } of lists) {
    for (let arc = 0; arc < neighbours.length; arc++)
      if ((neighbours[arc] - from) >>> 0 >= owned) set.add(neighbours[arc]);
  }
  const ghosts = set.seal();
  for (const { neighbours } of lists) {
    for (let arc = 0; arc < neighbours.length; arc++) {
      const local = neighbours[arc] - from;
      neighbours[arc] = local >>> 0 < owned ? local : owned + set.rank(neighbours[arc]);
    }
  }
  return ghosts;
}

/** A hub has long runs of neighbours in each shard, which are passed over this many at a time. */
const STRIDE = 16;

function borderOf(
  incident: Incident | undefined,
  cuts: Cuts,
  own: Range,
  bits: number,
): Pick<Border, 'border' | 'borderCuts'> {
  const borders = Array.from({ length: shardCount(cuts) }, () => new IntList());
  if (incident && borders.length > 1) {
    const { offsets, neighbours, direction } = incident;
    const owners = new Owners(cuts);
    for (let v = 0; v < own.to - own.from; v++) {
      for (let arc = offsets[v], end = offsets[v + 1]; arc < end; ) {
        if (direction && !(direction[arc] & bits)) {
          arc++;
          continue;
        }
        const owner = owners.of(neighbours[arc]);
        const listedUpTo = owners.cuts[owner + 1];
        if (listedUpTo !== own.to) borders[owner].push(v);
        while (arc + STRIDE < end && neighbours[arc + STRIDE] < listedUpTo) arc += STRIDE;
        while (arc < end && neighbours[arc] < listedUpTo) arc++;
      }
    }
  }
  const borderCuts = offsetsOf(Int32Array.from(borders, (list) => list.length));
  const border = new Int32Array(borderCuts[borders.length]);
  for (const [shard, list] of borders.entries()) border.set(list.view(), borderCuts[shard]);
  return { border, borderCuts };
}
