/** What the trees of one task share: the shard's arcs, and every shard's labels as it last saved them. */
import { type Saved, savedBy, type Task } from '../../../engine/contract.ts';
import { type Cuts, rangeOf } from '../../../graph/cuts.ts';
import type { Range } from '../../../graph/graph.ts';
import { shardKey } from '../../../graph/shard.ts';
import {
  applyPatch,
  copyLabels,
  type LabelList,
  type LabelPatch,
  Labels,
  listLabels,
  loadNumbers,
  readLabels,
} from '../labels.ts';
import { type Piece, piecesIn } from '../pieces.ts';
import type { Network, Way } from './network.ts';
import { ShardArcs } from './shard-arcs.ts';

/** Where a tree's labels are. */
export interface TreeState {
  /** The labels that the computation started with. */
  readonly start: readonly Piece[];
  /** Each shard's patch to them. */
  readonly patches?: Saved;
}

/** A shard's first labels, as a worker keeps them: under the last patch that it looked at, which `undo` takes back. */
interface Patched {
  readonly labels: Labels;
  patch?: LabelPatch;
  undo?: LabelList;
}

export class Workplace {
  private readonly opened: Partial<Record<Way, ShardArcs>> = {};

  constructor(
    readonly task: Task,
    readonly network: Network,
    readonly cuts: Cuts,
  ) {}

  async arcs(way: Way): Promise<ShardArcs> {
    this.opened[way] ??= await ShardArcs.open(this.task, this.network, rangeOf(this.cuts, this.task.index), way);
    return this.opened[way];
  }

  /** Labels that are the caller's to change. */
  load(state: TreeState, shard: number): Promise<{ labels: Labels; patch?: LabelPatch }> {
    return this.view(state, shard, (labels, patch) => ({ labels: copyLabels(labels), patch }));
  }

  /** Shows `look` labels that it must neither change nor keep. */
  async view<T>(
    { start, patches }: TreeState,
    shard: number,
    look: (labels: Labels, patch?: LabelPatch) => T,
  ): Promise<T> {
    const { task } = this;
    const range = rangeOf(this.cuts, shard);
    const ref = patches?.keys[shard] ? savedBy(patches, shard) : undefined;
    const [patch, numbers] = await Promise.all([
      ref && task.cached(`sssp patch ${shard} ${ref.section}`, () => task.read<LabelPatch>(ref), ref.key),
      this.numbers(range),
    ]);
    if (patch && !patch.vertices) return look(new Labels(patch, range, numbers), patch);
    const name = ['sssp labels', range.from, range.to, ...piecesIn(start, range).map((piece) => piece.key)].join(' ');
    const held = await task.cached<Patched>(name, async () => ({
      labels: new Labels(await readLabels(task, start, range), range, numbers),
    }));
    // A copy would cost as much as the shard is long. Nothing is awaited between patching and looking.
    if (held.patch !== patch) {
      if (held.undo) applyPatch(held.labels, held.undo, range);
      held.undo = patch?.vertices && listLabels(held.labels, patch.vertices);
      held.patch = patch;
      if (patch) applyPatch(held.labels, patch, range);
    }
    return look(held.labels, patch);
  }

  /** Undefined unless the graph is placed. */
  async numbers(range: Range): Promise<Int32Array | undefined> {
    const { task, network } = this;
    if (!network.graph.placement) return undefined;
    return task.cached(shardKey('numbers', network.graph, range), () => loadNumbers(task, network.graph, range));
  }
}
