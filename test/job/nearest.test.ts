import { expect, test } from 'vitest';
import { resolveJob, resolveUpdate, resolveWhole } from '../../functions/job/job.ts';

test.each([
  ['pagernk', 'pagerank'],
  ['PageRank', 'pagerank'],
  ['k-core', 'kcore'],
  ['truss', 'ktruss'],
  ['triangel', 'triangles'],
  ['wcc', 'components'],
  ['dijkstra', 'sssp'],
  ['louvain', 'communities with --method louvain'],
])('the analysis %s suggests %s', (name, meant) => {
  expect(() => resolveJob({ analyses: [name], options: {} })).toThrow(`Did you mean ${meant}?`);
});

test.each(['eigenvector', 'x', 'constructor'])('%s is like no analysis', (name) => {
  expect(() => resolveJob({ analyses: [name], options: {} })).toThrow(`"${name}". Choose from`);
});

test('methods and options have suggestions', () => {
  expect(() => resolveJob({ analyses: ['communities'], options: { method: 'luvain' } })).toThrow('mean louvain?');
  expect(() => resolveJob({ analyses: ['sphere'], options: { centre: 'a' } })).toThrow('mean --center?');
  expect(() => resolveUpdate({ shard: 2 })).toThrow('mean --shards?');
});

test.each([
  [{ type: 'largest_component' }, 'largest-component'],
  [{ type: 'louvain' }, 'communities with "method" louvain'],
  [{ type: 'pagerank', dampng: 0.5 }, 'damping'],
  [{ type: 'triangles', method: 'Cohen' }, 'cohen'],
  [{ type: 'degrees', graph: 'inputs' }, 'input'],
])('the step %j suggests %s', async (step, meant) => {
  const job = { analyses: [], options: {}, workflow: { steps: [step] } };
  await expect(resolveWhole(job)).rejects.toThrow(`Did you mean ${meant}?`);
});
