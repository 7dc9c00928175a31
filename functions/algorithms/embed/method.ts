/** What a way of training vectors must provide, and what it is given. */
import type { Task } from '../../engine/contract.ts';
import type { Lists } from '../../graph/adjacency.ts';
import type { Arena } from '../../wasm/arena.ts';
import type { Holdout } from './holdout.ts';
import type { Layout, ShardVectors, StoredVectors } from './pieces.ts';

export interface Recipe {
  readonly method: 'spectral' | 'vcne';
  readonly seed: number;
  readonly iterations?: number;
  readonly rate?: number;
  readonly negatives?: number;
  readonly holdout?: Holdout;
}

export interface Training extends Layout, Recipe {}

/** A shard's lists, of global numbers. */
export interface Network extends Lists {
  /** One an arc, scaled to a mean of 1 over the whole graph; or empty. */
  readonly weights: Float32Array;
}

/** What a shard measured in one stage. */
export interface Measures {
  readonly gram?: string;
  /** The sum of the vectors, each times its degree. */
  readonly sum?: readonly number[];
}

/** What the next stage needs to know of all shards' measures. */
export interface Consensus {
  readonly whitener?: string;
  readonly sum?: readonly number[];
}

export interface Workspace {
  readonly task: Task;
  readonly training: Training;
  readonly arena: Arena;
  readonly network: Network;
  /** The arcs of the whole graph that training sees. */
  readonly arcs: number;
  readonly vectors: ShardVectors;
  /** Every shard's vectors, as the last superstep left them. */
  readonly stored?: StoredVectors;
}

export interface Trainer {
  /** Stages count from 1, and find the shard's vectors as the stage before left them, random at first. */
  advance(stage: number, consensus: Consensus): Promise<Measures>;
}

export interface Method {
  stages(recipe: Recipe): number;
  /** What a trainer takes from the arena. */
  bytes(training: Training, vertices: number, arcs: number): number;
  start(workspace: Workspace): Trainer;
  agree(stage: number, measures: readonly Measures[], training: Training): Consensus;
}
