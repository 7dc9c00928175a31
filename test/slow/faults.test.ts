import { expect, test } from 'vitest';
import { tablePrefix } from '../../functions/engine/keys.ts';
import { readStatus } from '../../functions/engine/status.ts';
import { sampleGraph, sampleJobs, skewedGraph } from '../support/analyses.ts';
import { FaultyRun } from '../support/faults.ts';
import { loadExamples } from '../support/own.ts';
import { readResults, runJob } from '../support/run-job.ts';

const SCHEDULES = Number(process.env.GRAPHSTEP_SCHEDULES ?? 240);
const FIRST_SEED = Number(process.env.GRAPHSTEP_SEED ?? 1) * 100_000;
/** Their results are fixed by a seed and a shard count, so a restart on more shards would change them. */
const BY_SHARD_COUNT = ['communities', 'embed', 'links', 'classify'];
const ownJobs = [
  { name: 'hops', method: 'an example', options: { source: ['v0', 'v30'], directed: true } },
  { name: 'hits', method: 'an example', options: { iterations: 3, directed: true } },
];
const placedJobs = [
  { name: 'sssp', method: 'clusters', options: { source: 'v0', placement: 'clusters' } },
  { name: 'kcore', method: 'clusters', options: { placement: 'clusters' } },
  { name: 'pagerank', method: 'ids', options: { iterations: 3, placement: 'ids', directed: true } },
];
/** Options that run other steps than the sample jobs do. */
const variants = [
  { name: 'components', method: '--strong', options: { strong: true, directed: true } },
  { name: 'pagerank', method: '--personalize', options: { personalize: ['v0', 'v30'], iterations: 4 } },
  { name: 'sssp', method: '--target', options: { source: 'v0', target: 'v30', placement: 'ids' } },
  { name: 'triangles', method: '--directed', options: { directed: true } },
  { name: 'degrees', method: '--weight', options: { weight: 'weight', directed: true } },
  { name: 'betweenness', method: 'one shard', options: { shards: 1 } },
  { name: 'closeness', method: 'one shard', options: { shards: 1 } },
  { name: 'kcore', method: 'its remainder', options: { shards: 6 }, graph: skewedGraph },
];
loadExamples();
const each = Math.ceil(SCHEDULES / sampleJobs.length);
const struck: Record<string, number> = {};

test.each([...sampleJobs, ...ownJobs, ...placedJobs, ...variants].map((job, i) => ({ ...job, i })))(
  `$name by $method gives the rows of a clean run under ${each} schedules of faults`,
  async ({ name, options: given, graph = sampleGraph, i }) => {
    const options = { shards: 3, ...given };
    const clean = await runJob(name, graph, options);
    expect(Object.values(clean.tables).flat().length).toBeGreaterThan(0);
    for (let seed = FIRST_SEED + i * each; seed < FIRST_SEED + (i + 1) * each; seed++) {
      const run = new FaultyRun(seed, !BY_SHARD_COUNT.includes(name));
      // With no time at all, every task that can save its place does.
      await run.run(name, graph, options, seed % 8 === 0 ? 0 : 900).catch((cause) => {
        throw new Error(`seed ${seed}: ${cause.message}`, { cause });
      });
      const { summary, tables } = await readResults(run.store, 'run');
      expect(tables, `seed ${seed}`).toEqual(clean.tables);
      expect((await readStatus(run.store, 'run'))?.state, `seed ${seed}`).toBe('done');
      for (const table of Object.keys(tables)) {
        const stored = await run.store.list(tablePrefix('run', table));
        expect(stored, `seed ${seed}: stray parts`).toHaveLength(summary.tables[table].parts.length);
      }
      for (const [fault, count] of Object.entries(run.struck)) struck[fault] = (struck[fault] ?? 0) + count;
    }
  },
);

test('every kind of fault struck', () => {
  expect(Object.keys(struck).sort()).toEqual([
    ...['SlowDown', 'corrupt object', 'garbled read', 'killed', 'late twin', 'out of memory'],
    ...['reset', 'resume', 'short read', 'slow read', 'throttled', 'twin'],
  ]);
});
