/**
 * A kept graph is a folder that stands alone: a manifest, and the parts that hold the blocks. It is users' data, so a
 * change to `Graph` or to its sections needs a new `KEPT_FORMAT` and a way to read the old. docs/formats.md gives it.
 */
import type { GraphNeeds } from '../algorithms/analysis.ts';
import { heldBytes } from '../engine/bundle.ts';
import { type Bundle, defineStep, type Reader, type Run, type Task } from '../engine/contract.ts';
import { CorruptObject, InputError, MissingObject } from '../engine/errors.ts';
import { sum } from '../engine/fold.ts';
import { resultsPrefix } from '../engine/keys.ts';
import { planTasks } from '../engine/planner.ts';
import { collect } from '../engine/read-ahead.ts';
import { SectionReader } from '../engine/section-reader.ts';
import { checksumOf } from '../engine/sections.ts';
import { getJson, ifPresent } from '../engine/store.ts';
import { type Cuts, cutByWork, planCuts, rangeOf, type ShardCost, shardCount } from '../graph/cuts.ts';
import { type ArcColumn, type Block, blockRefs, blocksIn, countArcs, type Graph, IN, OUT } from '../graph/graph.ts';
import { joinParts, PartWriter, type StoredPart } from '../graph/part-writer.ts';
import type { InputLocation, ReadOptions } from '../ingest/read/index.ts';
import { placeGraph } from '../program/placement/index.ts';
import type { GraphSummary } from '../results/summary.ts';

export const KEPT_FORMAT = 2;
export const MANIFEST_NAME = 'graphstep-graph.json';
const GRAPHS_FOLDER = 'graphs';
const PART_NAME = /^part-[\w-]+$/;

/** All that any later run could ask of a graph. */
export const KEPT_NEEDS: readonly GraphNeeds[] = (['least', 'total'] as const).map((weights) => ({
  direction: true,
  weights,
  weightsByDefault: true,
}));

/** A graph as it passes from one step, or one run, to the next. */
export interface HeldGraph {
  readonly graph: Graph;
  /** Whether the weights count for analyses that use them only when asked. */
  readonly usesWeights: boolean;
  readonly summary: GraphSummary;
}

interface Manifest extends HeldGraph {
  readonly format: typeof KEPT_FORMAT;
  /** The CRC-32 of `graph` as JSON without spaces. */
  readonly checksum: number;
}

/** A kept graph's entry in the summary. */
export interface KeptGraph {
  readonly vertices: number;
  readonly edges: number;
  readonly directed: boolean;
  readonly weighted: boolean;
  /** The folder, within the run's results. */
  readonly location: string;
}

/** What a summary has when its run kept graphs. */
export interface KeptGraphs {
  readonly graphs?: Readonly<Record<string, KeptGraph>>;
}

interface CopyArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
  /** Where the parts are, if not in the work store. */
  readonly bucket?: string;
  readonly name: string;
  readonly keep: boolean;
  /** Every arc gets a `total` of 1. */
  readonly dropsWeights?: boolean;
}

/** What copying learns on the way. */
interface Seen {
  readonly hasNegative: boolean;
  /** 0 in an undirected graph. */
  readonly arcs: number;
}

type Values = { readonly values: Float32Array | Float64Array | Uint8Array };

const checksumOfGraph = (graph: Graph): number => checksumOf([Buffer.from(JSON.stringify(graph))]);

/** Matches the folder of a kept graph among some run's results, or its manifest. */
export const isKeptKey = (key: string): boolean => /^runs\/[^/]+\/graphs\/\w+(\/|\/graphstep-graph\.json)?$/.test(key);

function unitWeights(block: Block, side: 'lower' | 'higher', column: string, directions?: Values): Values {
  const way = column === 'total' ? OUT : IN;
  return { values: new Float32Array(block[side]).map((_, arc) => ((directions?.values[arc] ?? way) & way ? 1 : 0)) };
}

async function copyBlocks(task: Task, args: CopyArgs): Promise<Seen & { part: StoredPart }> {
  const { graph, bucket } = args;
  const reader = bucket === undefined ? task : new SectionReader(task.openInput(bucket));
  const blocks = blocksIn(graph, rangeOf(args.cuts, task.index));
  const writer = new PartWriter(task);
  const add = (kind: string, bundles: readonly Bundle[]): void => {
    for (const [i, block] of blocks.entries()) writer.add(kind, block, bundles[i]);
    task.reserve(writer.bytes + heldBytes(bundles));
  };
  const load = (kind: string): Promise<Values[]> => collect(reader.stream<Values>(blockRefs(graph, blocks, kind)));
  let hasNegative = false;
  let arcs = 0;
  for (const kind of graph.kinds?.filter((name) => !name.includes('.')) ?? ['degrees', 'ids'])
    add(kind, await load(kind));
  for (const side of ['lower', 'higher'] as const) {
    let directions: Values[] = [];
    for (const column of ['neighbours', ...Object.keys(graph.columns)]) {
      const bundles =
        args.dropsWeights && column.startsWith('total')
          ? blocks.map((block, i) => unitWeights(block, side, column, directions[i]))
          : await load(`${side}.${column}`);
      if (column === 'direction') directions = bundles;
      if (column === 'direction' && side === 'higher') arcs = sum(bundles.map(({ values }) => countArcs(values)));
      if (column === 'least') hasNegative ||= bundles.some(({ values }) => values.some((weight) => weight < 0));
      add(`${side}.${column}`, bundles);
    }
  }
  return { part: await writer.store(args.name, args.keep), hasNegative, arcs };
}

const copy = defineStep({
  name: 'graph.copy',
  map: (task, args: CopyArgs): ReturnType<typeof copyBlocks> =>
    copyBlocks(task, args).catch((error: unknown) => {
      const isDamage = args.bucket !== undefined && (error instanceof CorruptObject || error instanceof MissingObject);
      throw isDamage ? new InputError(`The kept graph is damaged: ${error.message}. Copy its folder again.`) : error;
    }),
  reduce: (reports: (Seen & { part: StoredPart })[]) => ({
    parts: reports.map(({ part }) => part),
    hasNegative: reports.some(({ hasNegative }) => hasNegative),
    arcs: sum(reports.map(({ arcs }) => arcs)),
  }),
});

async function copyGraph(run: Run, args: Omit<CopyArgs, 'cuts'>): Promise<Seen & { graph: Graph }> {
  const { placed: original, ...graph } = args.graph;
  const { weighted, columns } = graph;
  const placed = original && (await copyGraph(run, { ...args, graph: { ...original, weighted, columns } })).graph;
  const bytesPerArc = 4 + sum(Object.values(graph.columns));
  const bytesOf = ({ from, to, lower, higher, idBytes }: Block): number =>
    (lower + higher) * bytesPerArc + 16 * (to - from) + idBytes;
  const total = sum(graph.blocks.map(bytesOf));
  const tasks = planTasks(run, { bytes: (count) => (1.5 * total) / count, seconds: total / 5e8 });
  const cuts = cutByWork(graph, tasks, bytesOf);
  const copied = await run.superstep(copy, shardCount(cuts), { ...args, graph, cuts });
  run.discard(copied);
  const { parts, ...seen } = copied.result;
  return { graph: { ...graph, ...joinParts(parts, graph.blocks), placed }, ...seen };
}

/** About what an iterative analysis holds. A graph that takes several such shards is kept with its placed copy. */
const PLAIN_SHARD: ShardCost = { bytesPerArc: 8, bytesPerVertex: 64, bytesPerGhost: 48 };

function withParts(graph: Graph, rename: (key: string) => string): Graph {
  return { ...graph, parts: graph.parts.map(rename), placed: graph.placed && withParts(graph.placed, rename) };
}

/** Stores the graph among the run's results, under `graphs/<name>/`. It must have been built for `KEPT_NEEDS`. */
export async function keepGraph(
  run: Run,
  name: string,
  { graph, usesWeights, summary }: HeldGraph,
): Promise<KeptGraph> {
  const location = `${GRAPHS_FOLDER}/${name}/`;
  const prefix = resultsPrefix(run.id) + location;
  const placed = await placeGraph(run, graph, shardCount(planCuts(run, graph, PLAIN_SHARD)));
  const both = { ...graph, placed: placed.placement && placed };
  const { graph: copied } = await copyGraph(run, { graph: both, name: `${location}part`, keep: true });
  const stored = withParts(copied, (key) => key.slice(prefix.length));
  const manifest: Manifest = {
    format: KEPT_FORMAT,
    usesWeights,
    summary,
    checksum: checksumOfGraph(stored),
    graph: stored,
  };
  await run.once('graph.keep', ({ store }) =>
    store.put(prefix + MANIFEST_NAME, [Buffer.from(`${JSON.stringify(manifest)}\n`)]),
  );
  return { vertices: graph.vertices, edges: graph.edges, directed: graph.directed, weighted: graph.weighted, location };
}

/** The folder that would hold the manifest, if the input could be a kept graph. A plain file costs no request. */
function folderOf({ key, more }: InputLocation): string | undefined {
  if (more) return undefined;
  if (key === MANIFEST_NAME || key.endsWith(`/${MANIFEST_NAME}`)) return key.slice(0, -MANIFEST_NAME.length);
  if (key === '' || key.endsWith('/')) return key;
  return /(^|\/)graphs\/\w+$/.test(key) ? `${key}/` : undefined;
}

async function readManifest(reader: Reader, input: InputLocation, folder: string): Promise<Manifest | null> {
  const store = reader.openInput(input.bucket);
  const name = input.label ?? store.url(folder);
  const damaged = new InputError(`The kept graph ${name} has a damaged ${MANIFEST_NAME}. Copy its folder again.`);
  const manifest = await ifPresent(getJson<Manifest | null>(store, folder + MANIFEST_NAME)).catch((error: unknown) => {
    throw error instanceof CorruptObject ? damaged : error;
  });
  if (manifest === undefined) return null;
  if (manifest && manifest.format > KEPT_FORMAT) {
    throw new InputError(`${name} was written by a newer graphstep. Upgrade to open it.`);
  }
  if (!manifest?.graph || !manifest.summary || manifest.checksum !== checksumOfGraph(manifest.graph)) throw damaged;
  if (![...manifest.graph.parts, ...(manifest.graph.placed?.parts ?? [])].every((part) => PART_NAME.test(part)))
    throw damaged;
  return manifest;
}

/** How the file was read cannot be changed now. */
function checkOptions(name: string, { directed, weighted }: Graph, read: ReadOptions): void {
  const refuse = (fact: string, flag: string): never => {
    throw new InputError(`${name} is a kept graph${fact}, so --${flag} cannot apply. Give it when you keep the graph.`);
  };
  const { weight, directed: asDirected, undirected, ...others } = read;
  if (directed && (undirected || asDirected === false)) refuse(' that is directed', 'undirected');
  if (!directed && asDirected && !undirected) refuse(' that is undirected', 'directed');
  if (!weighted && weight !== undefined && weight.toLowerCase() !== 'none') refuse(' without weights', 'weight');
  for (const [flag, value] of Object.entries(others)) if (value !== undefined) refuse('', flag);
}

/** Copies a kept graph into the run, with only the columns that it needs. Undefined if the input is not one. */
export async function openKeptGraph(
  run: Run,
  input: InputLocation,
  read: ReadOptions,
  needs: readonly GraphNeeds[],
): Promise<HeldGraph | undefined> {
  const folder = folderOf(input);
  if (folder === undefined) return undefined;
  const manifest = await run.once('graph.open', (reader) => readManifest(reader, input, folder));
  if (!manifest) return undefined;
  const name = input.label ?? input.key;
  checkOptions(name, manifest.graph, read);

  const dropsWeights = manifest.graph.weighted && read.weight?.toLowerCase() === 'none';
  const usesWeights = !dropsWeights && (manifest.usesWeights || read.weight !== undefined);
  const weighted = manifest.graph.weighted && !dropsWeights;
  const refusesNegative =
    weighted && needs.some((need) => need.nonNegativeWeights && (usesWeights || need.weightsByDefault));
  const isNeeded = (column: ArcColumn): boolean =>
    column === 'direction' ||
    (column === 'least' && refusesNegative) ||
    needs.some(({ weights }) => weights && column.startsWith(weights) && (weighted || weights === 'total'));
  const columns = Object.entries(manifest.graph.columns).filter(([column]) => isNeeded(column as ArcColumn));
  const stored = withParts(manifest.graph, (part) => folder + part);
  // One shard has no use for the placed copy.
  const isAlone = shardCount(planCuts(run, stored, PLAIN_SHARD)) === 1;
  const placed = isAlone || run.settings.placement === 'degree' ? undefined : stored.placed;
  const { graph, hasNegative, arcs } = await copyGraph(run, {
    graph: { ...stored, weighted, columns: Object.fromEntries(columns), placed },
    bucket: input.bucket,
    name: 'graph/part',
    keep: needs.some((need) => need.keepGraph),
    dropsWeights,
  });
  if (hasNegative && refusesNegative) {
    throw new InputError(`${name} has negative weights, which this run cannot use. Ignore them with --weight none.`);
  }
  // Release 0.1.0 stored no count of arcs, and took reversed rows for repeats.
  const { summary } = manifest;
  const ofArcs = graph.directed && { arcs, duplicates: summary.rows - summary.selfLoops - arcs };
  return { graph, usesWeights, summary: { ...summary, ...ofArcs } };
}
