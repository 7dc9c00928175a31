import { expect, test } from 'vitest';
import { analyses } from '../../functions/algorithms/registry.ts';
import { runJob } from '../support/run-job.ts';

const PEOPLE = `${Array.from({ length: 300 }, (_, i) => `n${i},n${i + 1}\n`).join('')}n0,Jon-Snow\nn7,Zoë\nn9,1000\n`;

test.each([
  ['jon snow', 'Jon-Snow'],
  ['ZOE', 'Zoë'],
  ['1,000', '1000'],
])('a source or a centre spelt %j suggests %j', async (given, meant) => {
  for (const [analysis, options] of [
    ['sssp', { source: given }],
    ['sphere', { center: given, radius: 1 }],
  ] as const) {
    const running = runJob(analysis, PEOPLE, { ...options, shards: 3, header: 'no' }, { cold: true });
    await expect(running).rejects.toThrow(`Did you mean "${meant}"?`);
  }
});

test('an id that is like no other suggests none', async () => {
  await expect(runJob('sssp', PEOPLE, { source: 'Arya' })).rejects.toThrow(/graph\. Give its id exactly/);
});

test.each([
  ['kcore,components,sphere', 'a a\n', { radius: 1 }],
  ['ktruss,simplify,pagerank,sphere,components', 'a b\n', { radius: 1, center: 'a', iterations: 1 }],
  ['maximal-cliques', 'a a\n', { maximum: true, 'min-size': 1 }],
])('%s puts no plural after 1', async (names, input, options) => {
  const { summary } = await runJob(names, input, options);
  const lines = analyses.filter(({ name }) => summary.analyses[name]).map((a) => a.describe(summary.analyses[a.name]));
  expect(lines.join('\n')).toMatch(/\b1 (vertex|edge)\b/);
  expect(lines.join('\n')).not.toMatch(/\b1 (vertices|edges|iterations)/);
});
