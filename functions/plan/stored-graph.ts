/**
 * The graph that ingest would store, without its lists. Blocks come from ingest's own layout. Their arcs are those of a
 * random graph with the same degrees, in which an arc leads to a vertex in proportion to that vertex's degree.
 */
import type { Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { type Cuts, ownerOf, rangeOf, shardCount } from '../graph/cuts.ts';
import type { Block, Graph, Range } from '../graph/graph.ts';
import { type Layout, planLayout } from '../ingest/layout.ts';
import type { Profile } from './profile.ts';

/** A section's list of fields, and its entry in the object's index. */
export const SECTION_BYTES = 100;

/** The kinds of section of a block, in stored order. */
const KINDS = ['degrees', 'ids', 'lower', 'lowerValues', 'higher', 'higherValues'] as const;
export type Kind = (typeof KINDS)[number];
export type Measure = Kind | 'lowerArcs' | 'higherArcs' | 'wedges' | 'paths';

/** Where some neighbouring sections lie. */
export interface Extent {
  readonly part: number;
  readonly partBytes: number;
  readonly offset: number;
  readonly bytes: number;
  readonly sections: number;
}

function fillBlocks({ degrees, edges, idBytes }: Profile, blockCuts: Cuts, cuts: Cuts): Block[] {
  let [next, used, below] = [0, 0, 0];
  return blockCuts.slice(1).map((to, i) => {
    const from = blockCuts[i];
    const block = { from, to, part: ownerOf(cuts, from), lower: 0, higher: 0, wedges: 0, paths: 0 };
    for (let left = to - from; left > 0; ) {
      const { degree, vertices } = degrees[next];
      const count = Math.min(left, vertices - used);
      const lower = (degree * (below + (count * degree) / 2)) / (2 * edges);
      const higher = Math.max(0, degree - lower);
      block.lower += count * lower;
      block.higher += count * higher;
      block.wedges += (count * higher * higher) / 2;
      block.paths += count * lower * higher;
      below += count * degree;
      left -= count;
      used += count;
      if (used === vertices) [next, used] = [next + 1, 0];
    }
    const [lower, higher, wedges, paths] = [block.lower, block.higher, block.wedges, block.paths].map(Math.round);
    return { ...block, lower, higher, wedges, paths, idBytes: Math.round((to - from) * idBytes) };
  });
}

export class StoredGraph {
  readonly graph: Graph;
  /** The ranges that builders store, an object each. */
  readonly parts: Cuts;
  /** Of the graph's description, which travels in every plan. */
  readonly manifestBytes: number;
  readonly whole: Range;
  /** Why ingest would refuse the graph: one vertex has too many rows for a worker. */
  readonly refusal?: string;
  private readonly blockCuts: Cuts;
  /** Running totals, by block. */
  private readonly totals: Record<string, number[]> = {};
  private readonly wholeParts: Partial<Record<Kind, Extent[]>> = {};

  constructor(
    run: Run,
    readonly profile: Profile,
    pieces: number,
  ) {
    const { vertices, edges, rows, degrees, weighted, directed, idBytes } = profile;
    const columns: Graph['columns'] = {
      ...(directed && { direction: 1 }),
      ...(weighted && { least: 4 }),
      ...(weighted && directed && { leastIn: 4 }),
    };
    const classes = degrees.map(({ degree, vertices: count }, i) => ({
      class: i,
      vertices: [count],
      arcs: (degree * count * rows) / edges,
      idBytes: count * idBytes,
    }));
    const bytesPerArc = 10 + (weighted ? 8 : 0) + 6 * Object.keys(columns).length;
    let layout: Layout;
    try {
      layout = planLayout(run, classes, bytesPerArc, pieces);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.refusal = error.message;
      // Ingest judges by the last class. With an empty one there, the rest of the plan can still be made.
      const empty = { class: classes.length, vertices: [1], arcs: 0, idBytes: 0 };
      const { blockCuts, cuts } = planLayout(run, [...classes, empty], bytesPerArc, pieces);
      const within = (all: Cuts): Cuts => all.map((cut) => Math.min(cut, vertices));
      layout = { blockCuts: [...new Set(within(blockCuts))], cuts: within(cuts) };
    }
    const blocks = fillBlocks(profile, layout.blockCuts, layout.cuts);
    const maxDegree = Math.min(vertices - 1, Math.ceil(degrees[degrees.length - 1].degree));
    const parts = layout.cuts.slice(1).map((_, part) => `scratch/run/graph/part-00000-${part}-00000000`);
    this.graph = { vertices, edges, maxDegree, directed, weighted, columns, parts, blocks };
    this.parts = layout.cuts;
    this.blockCuts = layout.blockCuts;
    this.manifestBytes = JSON.stringify(this.graph).length;
    this.whole = { from: 0, to: vertices };

    // A search reads one column: the weights, or else the directions.
    const valueBytes = weighted ? 4 : directed ? 1 : 0;
    const measures: Record<Measure, (block: Block) => number> = {
      degrees: ({ from, to }) => 8 * (to - from) + SECTION_BYTES,
      ids: ({ from, to, idBytes: text }) => (text > 0 ? 8 : 4) * (to - from) + text + SECTION_BYTES,
      lower: ({ lower }) => 4 * lower + SECTION_BYTES,
      lowerValues: ({ lower }) => valueBytes && valueBytes * lower + SECTION_BYTES,
      higher: ({ higher }) => 4 * higher + SECTION_BYTES,
      higherValues: ({ higher }) => valueBytes && valueBytes * higher + SECTION_BYTES,
      lowerArcs: ({ lower }) => lower,
      higherArcs: ({ higher }) => higher,
      wedges: ({ wedges }) => wedges,
      paths: ({ paths }) => paths,
    };
    for (const [name, measure] of Object.entries(measures)) {
      const totals = [0];
      for (const block of blocks) totals.push(totals[totals.length - 1] + measure(block));
      this.totals[name] = totals;
    }
  }

  /** Bytes of a kind of section, or a count, over the blocks of a range. */
  total(measure: Measure, { from, to }: Range = this.whole): number {
    return this.totals[measure][ownerOf(this.blockCuts, to)] - this.totals[measure][ownerOf(this.blockCuts, from)];
  }

  arcs(range: Range): number {
    return this.total('lowerArcs', range) + this.total('higherArcs', range);
  }

  bytes(range: Range, kinds: readonly Kind[] = KINDS): number {
    return kinds.reduce((bytes, kind) => bytes + this.total(kind, range), 0);
  }

  /** Where each part keeps a range's sections of one kind. */
  extents(kind: Kind, range: Range): Extent[] {
    const { parts } = this;
    this.wholeParts[kind] ??= parts.slice(1).map((_, part) => this.extent(kind, part, this.whole));
    const extents: Extent[] = [];
    for (let part = ownerOf(parts, range.from); part < shardCount(parts) && parts[part] < range.to; part++) {
      const isWhole = range.from <= parts[part] && parts[part + 1] <= range.to;
      const extent = isWhole ? this.wholeParts[kind][part] : this.extent(kind, part, range);
      if (extent.bytes > 0) extents.push(extent);
    }
    return extents;
  }

  private extent(kind: Kind, part: number, range: Range): Extent {
    const own = rangeOf(this.parts, part);
    const [from, to] = [Math.max(range.from, own.from), Math.min(range.to, own.to)];
    const offset = this.bytes(own, KINDS.slice(0, KINDS.indexOf(kind))) + this.total(kind, { ...own, to: from });
    const sections = ownerOf(this.blockCuts, to) - ownerOf(this.blockCuts, from);
    return { part, partBytes: this.bytes(own), offset, bytes: this.total(kind, { from, to }), sections };
  }
}
