import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { evaluatePartition } from '../../functions/algorithms/communities/evaluate.ts';
import { communities } from '../../functions/algorithms/communities/index.ts';
import { defineStep } from '../../functions/engine/contract.ts';
import { sequence } from '../../functions/graph/arrays.ts';
import { cutByWork } from '../../functions/graph/cuts.ts';
import { gatherIds, vertexValues } from '../../functions/graph/gather.ts';
import { idAt } from '../../functions/graph/ids.ts';
import { Random } from '../../functions/graph/random.ts';
import { graphWhere } from '../support/cliques.ts';
import {
  checkProperty,
  componentsOf,
  edgeLists,
  neighboursOf,
  partitionOf,
  shardCounts,
  toText,
} from '../support/graphs.ts';
import { runJob } from '../support/run-job.ts';

/** Modularity and normalized cut by their definitions. Rows without weights are a simple graph. */
function score(rows, labels: Map<string, string>) {
  const weights = new Map<string, number>();
  for (const [u, v, weight] of rows) {
    for (const arc of u === v ? [] : [`${u} ${v}`, `${v} ${u}`]) {
      weights.set(arc, weight === undefined ? 1 : (weights.get(arc) ?? 0) + weight);
    }
  }
  const all = [...labels.keys()];
  const between = (us: string[], vs: string[]) =>
    us.flatMap((u) => vs.map((v) => weights.get(`${u} ${v}`) ?? 0)).reduce((a, b) => a + b, 0);
  const total = between(all, all);
  const groups = partitionOf(labels);
  let [modularity, normalizedCut] = [0, 0];
  for (const group of groups) {
    const [inside, volume] = [between(group, group), between(group, all)];
    if (volume === 0) continue;
    modularity += inside / total - (volume / total) ** 2;
    normalizedCut += 1 - inside / volume;
  }
  const sizes = groups.map((group) => group.length).sort((a, b) => b - a);
  return {
    count: groups.length,
    modularity: expect.closeTo(modularity, 9),
    normalizedCut: expect.closeTo(normalizedCut, 9),
    largestSizes: sizes.slice(0, 10),
  };
}

async function find(rows, options, harness = {}) {
  const { tables, summary } = await runJob('communities', toText(rows), options, harness);
  const labels = new Map(tables.communities as [string, string][]);
  expect(labels.size).toBe(tables.communities.length);
  return { labels, found: summary.analyses.communities, warnings: summary.warnings };
}

const blocks = (size: number, count: number) =>
  partitionOf(Array.from({ length: size }, (_, v) => [`${v}`, `${v % count}`] as const));

function planted(size: number, count: number) {
  const random = new Random(3);
  return graphWhere(size, (u, v) => random.fraction() < (u % count === v % count ? 0.45 : 0.01));
}

const clustersFor = (method: string, clusters: number) => (['spectral', 'pic'].includes(method) ? { clusters } : {});

// By its definition cdlp heeds no weights, and its labels may swing for ever. graphalytics.test.ts holds it to that.
test('cdlp reports the true scores of its labels', async () => {
  const property = fc.asyncProperty(edgeLists(24, 50), shardCounts, async (edges, shards) => {
    const { labels, found } = await find(edges, { method: 'cdlp', shards });
    expect(found).toMatchObject(score(edges, labels));
  });
  await checkProperty(property, 4);
});

describe.each(communities.methods.filter((method) => method !== 'cdlp'))('%s', (method) => {
  const isLocal = method === 'louvain' || method === 'lpa';

  test('labels every vertex with a member of its community, and reports the true scores', async () => {
    const property = fc.asyncProperty(edgeLists(24, 50), shardCounts, fc.boolean(), async (edges, shards, weighted) => {
      const rows = weighted ? edges.map((edge, i) => [...edge, (i % 4) * 0.7]) : edges;
      const options = { method, shards: isLocal ? shards : 1 + (shards % 3), ...clustersFor(method, 3) };
      const { labels, found } = await find(rows, { ...options, ...(weighted && { weight: 'weight' }) });
      expect([...labels.keys()].sort()).toEqual([...new Set(edges.flat())].sort());
      for (const label of labels.values()) expect(labels.get(label)).toBe(label);
      expect(found).toMatchObject(score(rows, labels));
      if (!isLocal) return;
      const inner = rows.map(([u, v, weight]) => (labels.get(u) === labels.get(v) && weight !== 0 ? [u, v] : [u, u]));
      const loops = edges.flat().map((v) => [v, v]);
      expect(componentsOf(neighboursOf([...inner, ...loops] as [string, string][]))).toEqual(partitionOf(labels));
    });
    await checkProperty(property, isLocal ? 6 : 3);
  });

  test.each([1, 4])('recovers planted blocks on %i shards', async (shards) => {
    const { labels, found } = await find(planted(200, 5), { method, shards, ...clustersFor(method, 5) });
    expect(partitionOf(labels)).toEqual(blocks(200, 5));
    expect(found).toMatchObject({ method, shards });
  });

  test('follows the weights when asked', async () => {
    const rows = graphWhere(24, () => true).map(([u, v]) => [u, v, +u % 3 === +v % 3 ? 20 : 0.5]);
    const { labels } = await find(rows, { method, shards: 2, weight: 'weight', ...clustersFor(method, 3) });
    expect(partitionOf(labels)).toEqual(blocks(24, 3));
  });

  test('copes with a graph that has no edges', async () => {
    const { found } = await find(
      ['a', 'b'].map((v) => [v, v]),
      { method },
    );
    expect(found).toMatchObject({ count: isLocal ? 2 : 1, modularity: 0, normalizedCut: 0 });
  });
});

const ring = Array.from({ length: 120 }, (_, v) => [`${v}`, `${(v + 1) % 120}`]);

test('the seed alone decides among equally good answers, on warm and cold workers alike', async () => {
  const { labels } = await find(ring, { shards: 3, seed: 7 });
  const cold = await find(ring, { shards: 3, seed: 7 }, { cold: true, platform: { workerSeconds: 0 } });
  expect(cold.labels).toEqual(labels);
  expect((await find(ring, { shards: 3, seed: 8 })).labels).not.toEqual(labels);
});

test('louvain goes through coarse levels that are themselves sharded', async () => {
  const { found } = await find(ring, { shards: 8 });
  const levels = new Set(found.trace.flatMap((step) => step.vertices ?? []));
  expect(levels.size).toBeGreaterThan(1);
  // The best is 11 arcs of the ring, at 0.817.
  expect(found.modularity).toBeGreaterThan(0.79);
});

test('a higher resolution gives more communities', async () => {
  const counts: number[] = [];
  for (const resolution of [0.1, 1, 10]) counts.push((await find(ring, { resolution, shards: 2 })).found.count);
  expect(counts[0]).toBeLessThan(counts[1]);
  expect(counts[1]).toBeLessThan(counts[2]);
});

test('lpa settles on bipartite graphs whose sides are in different shards', async () => {
  const star = Array.from({ length: 9 }, (_, leaf) => ['hub', `leaf${leaf}`]);
  const edges = [...graphWhere(12, (u, v) => u < 6 && v >= 6), ...star, ['a', 'b']] as [string, string][];
  const { labels, warnings } = await find(edges, { method: 'lpa', shards: 6 });
  expect(warnings).toEqual([]);
  for (const [vertex, neighbours] of neighboursOf(edges)) {
    const votes = (voter: string) => [...neighbours].filter((u) => labels.get(u) === labels.get(voter)).length;
    expect(votes(vertex)).toBe(Math.max(...[...neighbours].map(votes)));
  }
});

test('weights count only when asked for', async () => {
  const edges = planted(40, 2);
  const { labels, found } = await find(
    [...edges, ...edges.slice(0, 30)].map((edge, i) => [...edge, i - 5]),
    {},
  );
  expect(found).toMatchObject(score(edges, labels));
});

test('--clusters alone chooses the spectral method, and says when there are fewer', async () => {
  const { found, warnings } = await find([['a', 'b']], { clusters: 5 });
  expect(found.method).toBe('spectral');
  expect(warnings.join()).toMatch(/asked for 5 communities/);
});

test.each([
  [{ weight: 'weight' }, /negative/],
  [{ method: 'lpa', clusters: 2 }, /--clusters is an option of --method spectral or pic/],
  [{ resolution: 2, clusters: 2 }, /only one of/],
  [{ resolution: 0 }, /--resolution must be a number above 0/],
  [{ clusters: 101 }, /from 1 to 100/],
])('refuses %o', async (options, message) => {
  await expect(find([['a', 'b', -1]], options)).rejects.toThrow(message);
});

test('evaluatePartition takes any labels on any shards, with -1 as a community of its own', async () => {
  const labelOf = (id: string) => [-1, 0, 17, 29][+id % 4];
  const labelVertices = defineStep({
    name: 'test.label',
    // biome-ignore lint/suspicious/noExplicitAny: the test hands over the real ones
    async map(task, { graph, cuts }: any) {
      const ids = await gatherIds(task, graph, sequence(cuts[task.index], cuts[task.index + 1]));
      task.save('labels', { values: ids.codes.map((_, i) => labelOf(idAt(ids, i))) });
      return null;
    },
    reduce: () => null,
  });
  const spy = vi.spyOn(communities, 'run').mockImplementation(async (run, graph) => {
    const cuts = cutByWork(graph, 2);
    const labelled = await run.superstep(labelVertices, 2, { graph, cuts });
    return evaluatePartition(run, graph, vertexValues(cuts, labelled, 'labels'));
  });
  onTestFinished(() => spy.mockRestore());
  const edges = planted(30, 2);
  const labels = new Map(edges.flat().map((v) => [v, labelOf(v) < 0 ? `only ${v}` : `${labelOf(v)}`]));
  for (const shards of [1, 5]) {
    const { summary } = await runJob('communities', toText(edges), { shards });
    expect(summary.analyses.communities).toMatchObject(score(edges, labels));
  }
});
