import type { Tree } from '../algorithms/sssp/labels.ts';
import { NO_CHANGES } from '../algorithms/sssp/repair/network.ts';
import type { InputGraph } from '../held/input-graph.ts';
import type { ReadOptions } from '../ingest/read/index.ts';
import { SNAPSHOT_FORMAT, type Snapshot } from './snapshot.ts';

interface Asked {
  readonly run: Pick<Snapshot['options'], 'shards' | 'worker-memory' | 'table-format'>;
  readonly read: ReadOptions;
}

/** `state` is what the run's updatable analysis retained. */
export function firstSnapshot(id: string, { run, read }: Asked, input: InputGraph, state: unknown): Snapshot {
  const weight = `${read.weight}`.toLowerCase() === 'none' ? 'none' : undefined;
  // Batches change degrees, and nothing counts them again.
  const { degrees: _, ...graph } = input.summary;
  return {
    format: SNAPSHOT_FORMAT,
    number: 0,
    madeBy: id,
    exact: true,
    layers: 0,
    graph,
    input: input.input,
    options: { shards: run.shards, 'worker-memory': run['worker-memory'], 'table-format': run['table-format'], weight },
    added: [],
    changes: NO_CHANGES,
    trees: state as readonly Tree[],
  };
}
