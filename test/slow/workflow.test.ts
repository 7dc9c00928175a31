import { expect, it } from 'vitest';
import { createHost } from '../../functions/engine/host.ts';
import { createRun } from '../../functions/job/index.ts';
import { checkWorkflow } from '../../functions/workflow/check.ts';
import { sampleGraph, sampleJobs } from '../support/analyses.ts';
import { FaultyRun } from '../support/faults.ts';
import { checkProperty } from '../support/graphs.ts';
import { readResults, runJob, testPlatform } from '../support/run-job.ts';
import { runWorkflow } from '../support/run-workflow.ts';
import { properties } from '../workflow/references.ts';

it.each(Object.entries(properties))('%s', (_, property) => checkProperty(property, 10));

const firstMethods = sampleJobs.filter(({ name }, i) => name !== sampleJobs[i - 1]?.name);

it.each(firstMethods)('$name, as two steps, twice gives the tables of a plain run', async ({ name, options }) => {
  const plain = await runJob(name, sampleGraph, { ...options, shards: 2 });
  const { directed, ...ofStep } = options as typeof options & { directed?: boolean };
  const steps = ['one', 'two'].map((step) => ({
    type: name,
    name: step,
    ...ofStep,
    ...('labels' in options && { labels: 'sides' }),
  }));
  const workflow = { steps, tables: 'labels' in options ? { sides: 'edges' } : {} };
  const { tables, store } = await runWorkflow(
    workflow,
    { edges: sampleGraph },
    { shards: 2, ...(directed && { directed }) },
  );
  const renamed = steps.flatMap((step) =>
    Object.entries(plain.tables).map(([table, rows]) => [table.replace(name, step.name), rows]),
  );
  expect(tables).toEqual(Object.fromEntries(renamed));
  const [{ outputs }] = checkWorkflow(workflow).steps;
  expect(outputs.tables.map((suffix) => name + suffix).sort()).toEqual(Object.keys(plain.tables).sort());
  expect([...store.objects.keys()].filter((key) => !/\.(csv|json|html)$/.test(key))).toEqual([]);
});

it('a workflow gives the rows of a clean run under faults', async () => {
  const steps = [
    { type: 'kcore', k: 3 },
    { type: 'coarsen', graph: 'kcore', labels: 'kcore', weighted: true, export: true },
    { type: 'largest-component', graph: 'coarsen', keep: true, export: true },
    { type: 'sssp', graph: 'kcore', source: 'v0' },
    { type: 'cdf', table: 'sssp' },
  ];
  const clean = await runWorkflow(steps, { edges: sampleGraph }, { shards: 2 });
  const job = {
    analyses: [],
    workflow: { steps },
    options: { shards: 2 },
    input: { bucket: 'inputs', key: 'edges.txt' },
  };
  for (let seed = 1; seed <= 4; seed++) {
    const run = new FaultyRun(seed, true);
    // A run is recorded once, so this job stands in place of the one below.
    await createRun(createHost({ store: run.store, openInput: () => run.store }), 'run', job, testPlatform);
    await run.run('kcore', sampleGraph, {}, 900);
    expect((await readResults(run.store, 'run')).tables, `seed ${seed}`).toEqual(clean.tables);
  }
});
