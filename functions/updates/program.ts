/** An update as a program of the engine: take in the batch, repair each tree, and export. */

import { type ForestWork, growAndExport } from '../algorithms/sssp/forest.ts';
import { regrowTrees, repairTrees } from '../algorithms/sssp/repair/grow.ts';
import { type Changes, entering, planNetwork } from '../algorithms/sssp/repair/network.ts';
import type { Run } from '../engine/contract.ts';
import type { StagedRun } from '../engine/coordinator.ts';
import { shardCount } from '../graph/cuts.ts';
import { formatCount } from '../program/numbers.ts';
import { type Results, summarizeStage, type UpdateSummary } from '../results/summary.ts';
import { isDueForCompaction, mergeLayers } from './compact.ts';
import { countEdges, mergeAbsences, NO_ABSENCES } from './count-edges.ts';
import { type SnapshotJob, UPDATE_METHODS, type UpdateJob, updateOptions, type Version } from './job.ts';
import type { Ending } from './publish.ts';
import { graphsOf, networkOf, type OpenSnapshot, openSnapshot, SNAPSHOT_FORMAT, type Snapshot } from './snapshot.ts';
import { takeBatch } from './take-batch.ts';

interface Applied extends Pick<Snapshot, 'added' | 'changes' | 'graph' | 'layers'> {
  /** The batch's own changes. */
  readonly layer: Changes;
  readonly summary: UpdateSummary;
}

function open(run: Run, { run: base, number }: Version): Promise<OpenSnapshot> {
  return run.once('snapshot.open', ({ store }) => openSnapshot(store, base, number));
}

async function applyBatch(run: Run, job: UpdateJob, { snapshot, stored }: OpenSnapshot): Promise<Applied> {
  const { input, update } = job;
  const before = networkOf(stored, snapshot);
  const read = await run.superstep(takeBatch, 1, {
    input,
    graph: before.graph,
    added: snapshot.added,
    cuts: planNetwork(run, before, snapshot.trees.length),
    ignoresWeights: snapshot.options.weight === 'none',
  });
  const { layer, added, insertions, deletions, selfLoops, ignoredWeights } = read.result;
  const checked = read.receivers.length > 0 ? await run.superstep(countEdges, read.receivers, before, read) : undefined;
  const absences = mergeAbsences(read.result.absences, checked?.result.absences ?? NO_ABSENCES);

  const batch = input.label ?? input.key;
  if (insertions + deletions === 0) run.warn(`${batch} holds no changes.`);
  if (absences.count > 0) {
    const others = absences.count > 1 ? `, nor are those of ${formatCount(absences.count - 1)} more` : '';
    run.warn(`${batch}, line ${absences.firstLine}: the edge to delete is not in the graph${others}.`);
  }
  if (ignoredWeights > 0) run.warn(`The weights in ${batch} were ignored, since the run has --weight none.`);

  let changes: Changes = {
    outward: [...snapshot.changes.outward, ...layer.outward],
    inward: [...snapshot.changes.inward, ...layer.inward],
  };
  const network = networkOf(stored, { added, changes });
  const compacts = isDueForCompaction(snapshot);
  if (compacts) {
    const cuts = planNetwork(run, network, snapshot.trees.length);
    changes = (await run.superstep(mergeLayers, shardCount(cuts), { network, cuts })).result;
  }
  const { vertices } = network.graph;
  const { arcs } = snapshot.graph;
  const newVertices = vertices - before.graph.vertices;
  return {
    layer,
    added,
    changes,
    layers: compacts ? 0 : snapshot.layers + 1,
    // To know the degrees, an update would have to count every vertex's arcs.
    graph: {
      ...snapshot.graph,
      vertices,
      edges: snapshot.graph.edges + (checked?.result.gained ?? 0),
      arcs: arcs === undefined ? undefined : arcs + (checked?.result.gainedArcs ?? 0),
      maxDegree: undefined,
      degrees: undefined,
    },
    summary: { ...update, id: run.id, batch, insertions, deletions, absent: absences.count, selfLoops, newVertices },
  };
}

export async function runUpdate(run: StagedRun, job: UpdateJob): Promise<Ending> {
  const { number } = job.update;
  const method = updateOptions.parse(job.options).method ?? UPDATE_METHODS[0];
  const opened = await open(run, { ...job.update, number: number - 1 });
  const { value: applied, ledger: ingest } = await run.stage('ingest', () => applyBatch(run, job, opened));
  const { layer, summary, ...state } = applied;
  const network = networkOf(opened.stored, state);
  const exact = method !== 'approx';
  const keep = state.layers === 0 ? 'all' : 'changed';
  const { value, ledger } = await run.stage('sssp', () => {
    const place = { network, cuts: planNetwork(run, network, opened.snapshot.trees.length) };
    const grow: ForestWork['grow'] = (trees) =>
      method === 'base'
        ? regrowTrees(run, place, trees)
        : repairTrees(run, place, trees, layer[entering(network.graph)], method);
    const work = { grow, shards: shardCount(place.cuts), isUpdate: true, keep, exact } as const;
    return growAndExport(run, graphsOf(opened.stored, state), opened.snapshot.trees, work);
  });
  if (!exact) run.warn('--method approx is not exact: some distances may be too short until the next exact update.');
  return {
    snapshot: {
      ...opened.snapshot,
      ...state,
      format: SNAPSHOT_FORMAT,
      number,
      madeBy: run.id,
      exact,
      trees: value.trees,
    },
    shards: value.found.shards,
    graph: state.graph,
    input: opened.snapshot.input,
    update: summary,
    warnings: run.warnings,
    ingest: summarizeStage(ingest),
    analyses: { sssp: { method, ...value.found, ...summarizeStage(ledger) } },
    tables: ledger.tables,
  };
}

export async function exportSnapshot(run: StagedRun, job: SnapshotJob): Promise<Results> {
  const { value: opened, ledger: ingest } = await run.stage('ingest', () => open(run, job.snapshot));
  const { snapshot, stored } = opened;
  const network = networkOf(stored, snapshot);
  const work: ForestWork = {
    grow: async (trees) => ({ trees }),
    shards: shardCount(planNetwork(run, network, snapshot.trees.length)),
    isUpdate: false,
    keep: 'none',
    exact: snapshot.exact,
  };
  const { value, ledger } = await run.stage('sssp', () =>
    growAndExport(run, graphsOf(stored, snapshot), snapshot.trees, work),
  );
  return {
    shards: value.found.shards,
    graph: snapshot.graph,
    input: snapshot.input,
    warnings: run.warnings,
    ingest: summarizeStage(ingest),
    analyses: { sssp: { method: 'snapshot', snapshot: snapshot.number, ...value.found, ...summarizeStage(ledger) } },
    tables: ledger.tables,
  };
}
