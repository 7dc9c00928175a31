import { expect, test } from 'vitest';
import { parseUploadKey } from '../../functions/aws/upload-key.ts';
import { sampleGraph } from '../support/analyses.ts';
import { runJob } from '../support/run-job.ts';
import { runWorkflow } from '../support/run-workflow.ts';

test.each([
  ['betweenness', 'samples=9', { samples: 9 }],
  ['closeness', 'samples=all', { samples: 'all' }],
  ['similar', 'top=2', { top: 2 }],
  ['components', 'strong=true', { strong: true }],
  ['pagerank', 'personalize=v0/personalize=v3', { personalize: ['v0', 'v3'] }],
  ['communities', 'method=cdlp/iterations=2', { method: 'cdlp', iterations: 2 }],
  ['sssp', 'source=v0/target=v9', { source: 'v0', target: 'v9' }],
  ['triangles', 'shards=1', {}],
  ['degrees', 'shards=1', {}],
])('%s/%s gives the same rows from an upload key as in a workflow', async (type, folders, step) => {
  const { options } = parseUploadKey('inbox', `${type}/${folders}/directed=true/weight=weight/edges.txt`);
  const uploaded = await runJob(type, sampleGraph, options);
  const { tables } = await runWorkflow(
    { steps: [{ type, ...step }] },
    { edges: sampleGraph },
    {
      directed: true,
      weight: 'weight',
    },
  );
  expect(uploaded.tables[type].length).toBeGreaterThan(0);
  expect(tables).toEqual(uploaded.tables);
});
