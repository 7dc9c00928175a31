import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { graphWhere } from '../support/cliques.ts';
import { toText } from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

const random = new Random(5);
/** Loose blocks, so that moves and ties are many, and three components. */
const edges = graphWhere(150, (u, v) => u % 3 === v % 3 && random.fraction() < (u % 15 === v % 15 ? 0.5 : 0.04));
const files = {
  'edges.txt': toText(edges.map((edge, i) => [...edge, (i % 5) * 0.7])),
  'seeds.csv': 'vertex,label\n0,red\n1,green\n3,blue\n',
};

const cases: [analysis: string, options: object, step: string, shardCounts: number[]][] = [
  ['components', {}, 'components.unite', [1, 3]],
  ['components', { strong: true, directed: true }, 'components.strong', [1, 3]],
  ['kcore', { k: 4 }, 'kcore.connect', [1, 3]],
  ['sphere', { radius: 2 }, 'sphere.measure', [1]],
  ['sphere', { radius: 2 }, 'sphere.grow', [3]],
  ['sphere', { radius: 3, center: '0' }, 'sphere.grow', [1]],
  ['communities', {}, 'communities.louvain', [1]],
  ['communities', { weight: 'weight' }, 'communities.move', [3]],
  ['communities', { method: 'lpa' }, 'communities.propagate', [1, 3]],
  ['communities', { seeds: 'seeds.csv', weight: 'weight' }, 'communities.propagate', [1, 3]],
  ['communities', { method: 'spectral', clusters: 3 }, 'communities.walk', [1]],
  ['communities', { method: 'pic', clusters: 3 }, 'communities.walk', [1]],
  ['communities', { method: 'cdlp', iterations: 2 }, 'communities.cdlp', [1, 3]],
  ['triangles', { directed: true }, 'triangles.directed', [1]],
  ['betweenness', { samples: 12 }, 'betweenness.search', [1]],
  ['betweenness', { samples: 12 }, 'betweenness.wave', [3]],
  ['closeness', {}, 'closeness.search', [1]],
  ['closeness', {}, 'closeness.wave', [3]],
  ['similar', {}, 'similar.search', [1, 3]],
  ['embed', { dimensions: 4 }, 'embed.train', [1]],
  ['links', { method: 'jaccard', top: 20 }, 'links.propose', [1, 3]],
];

test.each(
  cases.flatMap(([analysis, options, step, counts]) => counts.map((n) => [analysis, options, step, n] as const)),
)('%s %j pauses in %s on %i shards, and gives the same rows', async (analysis, options, step, shards) => {
  const run = (harness) => runJob(analysis, files, { ...options, shards }, harness);
  const [whole, paused] = [await run({}), await run({ cold: true, platform: { workerSeconds: 0 } })];
  const supersteps = ({ summary }) => summary.analyses[analysis].trace.filter((entry) => entry.step === step).length;
  expect(supersteps(paused)).toBeGreaterThan(supersteps(whole));
  expect(paused.tables).toEqual(whole.tables);
});
