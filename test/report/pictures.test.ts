import { expect, test } from 'vitest';
import { renderReport } from '../../functions/report/index.ts';
import { fitDiscs, placeBySprings } from '../../functions/report/placing.ts';
import { MOST_SKETCHED } from '../../functions/results/sketch.ts';
import { randomGraph } from '../support/cliques.ts';
import { runUpdate } from '../support/paths.ts';
import { runJob } from '../support/run-job.ts';

const linesOf = (edges: unknown[][]) => edges.map((edge) => `${edge.join(' ')}\n`).join('');
const random = randomGraph(30, 0.15, 4).map(([u, v], i) => (i % 3 ? [`v${u}`, `v${v}`] : [`v${v}`, `v${u}`]));
const arcs = [...random, ...random.slice(0, 5).map(([u, v]) => [v, u])];

test.each([false, true])('the sketch has every edge once (directed: %s)', async (directed) => {
  const { sketch } = (await runJob('degrees', linesOf(arcs), { directed, shards: 3 })).summary;
  const drawn = sketch.neighbours.flatMap((list, u) =>
    (list.match(/\d+/g) ?? []).map((v) => [sketch.vertices[u], sketch.vertices[v]]),
  );
  const spelled = (edges) => edges.map((edge) => `${directed ? edge : edge.toSorted()}`).sort();
  expect(spelled(drawn)).toEqual(spelled(directed ? arcs : random));
});

test('a large graph has a map of its largest communities, with their leaders and the edges between them', async () => {
  // A ring of wheels, of 14 to 20 vertices.
  const wheels = Array.from({ length: 40 }, (_, w) => Array.from({ length: 14 + (w % 7) }, (_, i) => `w${w}-${i}`));
  const edges = wheels.flatMap(([hub, ...rim], w) => [
    ...rim.flatMap((id, i) => [
      [hub, id],
      [id, rim[(i + 1) % rim.length]],
    ]),
    ...rim.slice(0, 1 + (w % 2)).map((id, i) => [id, wheels[(w + 1) % wheels.length][5 + i]]),
  ]);
  const { summary, tables } = await runJob('communities', linesOf(edges), { shards: 4, resolution: 3 });
  expect(summary.graph.vertices).toBeGreaterThan(MOST_SKETCHED.vertices);
  expect(summary.sketch).toBeUndefined();
  const labelOf = new Map(tables.communities);
  const membersOf = (id) => [...labelOf.keys()].filter((other) => labelOf.get(other) === labelOf.get(id));
  const degreeOf = (id) => edges.filter((edge) => edge.includes(id)).length;
  const falling = (values) => values.sort((a, b) => b - a);
  const { groups, groupOf } = summary.analyses.communities.map;
  const sizes = [...new Set(labelOf.values())].map((label) => membersOf(label).length);
  expect(groupOf).toBeUndefined();
  expect(sizes.length).toBeGreaterThan(32);
  expect(groups.map(({ size }) => size)).toEqual(falling(sizes).slice(0, 32));
  const labels = groups.map(({ leaders }) => labelOf.get(leaders[0]));
  for (const [b, { leaders, edges: between }] of groups.entries()) {
    expect(membersOf(leaders[0])).toEqual(expect.arrayContaining(leaders));
    expect(leaders.map(degreeOf)).toEqual(falling(membersOf(leaders[0]).map(degreeOf)).slice(0, 12));
    const ends = edges.map((edge) => edge.map((id) => labelOf.get(id))).filter((pair) => pair.includes(labels[b]));
    expect(between).toEqual(labels.slice(0, b).map((label) => ends.filter((pair) => pair.includes(label)).length));
  }
  expect(renderReport(summary)).toMatch(/Map of the communities.*The largest 32.*>w6-0<\/text>/s);
});

test('the vertices of a small graph have the groups of their communities', async () => {
  const { summary, tables } = await runJob('communities', linesOf(random), { shards: 3 });
  const labelOf = new Map(tables.communities);
  const { groups, groupOf } = summary.analyses.communities.map;
  const byMap = groupOf.map((group) => labelOf.get(groups[group].leaders[0]));
  expect(byMap).toEqual(summary.sketch.vertices.map((id) => labelOf.get(id)));
});

test('a chain is laid out from end to end, and no two discs overlap', () => {
  const springs = Array.from({ length: 19 }, (_, a) => ({ a, b: a + 1, weight: 1 }));
  const { xs } = placeBySprings(20, springs);
  expect(new Set(springs.map(({ a, b }) => Math.sign(xs[a] - xs[b]))).size).toBe(1);
  const star = springs.map((spring) => ({ ...spring, a: 0 }));
  const fitted = fitDiscs(placeBySprings(20, star), new Array(20).fill(20), { width: 340, height: 400 }, 6);
  const apart = (u, v) => Math.hypot(fitted.xs[u] - fitted.xs[v], fitted.ys[u] - fitted.ys[v]);
  for (let u = 0; u < 20; u++) for (let v = 0; v < u; v++) expect(apart(u, v)).toBeGreaterThanOrEqual(40);
});

test('a directed graph has its in- and out-degrees, the same on any shards', async () => {
  const [one, three] = await Promise.all(
    [1, 3].map((shards) => runJob('degrees', linesOf(arcs), { directed: true, shards })),
  );
  for (const [end, way] of ['outDegree', 'inDegree'].entries()) {
    const { histogram, top } = three.summary.analyses.degrees[way];
    const countOf = (id) => arcs.filter((arc) => arc[end] === id).length;
    const counts = [...new Set(arcs.flat())].map(countOf).sort((a, b) => b - a);
    expect(histogram).toEqual(Object.fromEntries(counts.map((n) => [n, counts.filter((other) => other === n).length])));
    expect(top.map(({ vertex, value }) => [countOf(vertex), value])).toEqual(counts.slice(0, 10).map((n) => [n, n]));
    expect(top).toEqual(one.summary.analyses.degrees[way].top);
  }
  expect(renderReport(three.summary)).toMatch(/In-degree distribution.*Top vertices by out-degree/s);
});

test('the report names the first pairs that links proposed', async () => {
  const { summary, tables } = await runJob('links', linesOf(random), { method: 'jaccard', shards: 2 });
  const { likeliest } = summary.analyses.links;
  const rows = tables.links.map(([source, target, score]) => ({ source, target, score: Number(score) }));
  expect(rows).toEqual(expect.arrayContaining(likeliest.map(({ shared: _, ...pair }) => pair)));
  const scores = rows.map(({ score }) => score).sort((a, b) => b - a);
  expect(likeliest.map(({ score }) => score)).toEqual(scores.slice(0, 12));
  expect(renderReport(summary)).toContain(`${likeliest[0].source}</bdi> – <bdi class="id">${likeliest[0].target}`);
});

test('an update names the vertices that it changed most, and those cut off do not crowd out the rest', async () => {
  const chain = Array.from({ length: 30 }, (_, i) => [i, i + 1]);
  const { store } = await runJob('sssp', linesOf(chain), { source: '0', shards: 3 });
  const { summary } = await runUpdate(store, '+ 0 20\n- 22 23\n');
  const changes = summary.analyses.sssp.mostChanged.map(({ vertex, before, after }) => `${vertex}: ${before} ${after}`);
  expect(changes).toEqual([
    ...[23, 24, 25, 26, 27].map((v) => `${v}: ${v} undefined`),
    ...[20, 21, 22, 19, 18, 17, 16, 15, 14, 13].map((v) => `${v}: ${v} ${1 + Math.abs(v - 20)}`),
  ]);
  expect(renderReport(summary)).toMatch(/changed most.*cut off.*-19/s);
});

test('a page has no empty section, no bookkeeping for a card, and no price at its top', async () => {
  const { summary } = await runJob('kcore', 'Daenerys-Targaryen b\nb c\n');
  const step = { type: 'novel', headline: 'Seven of them' };
  const page = renderReport({ ...summary, analyses: { ...summary.analyses, step, bare: { type: 'novel' } } });
  expect(page).not.toMatch(/Convergence|Headline|<h2>bare|…/);
  expect(page).toContain('Seven of them.');
  expect(/<header>.*<\/header>/s.exec(page)[0]).not.toMatch(/AWS|\$/);
});

test('the report says when links does no better than calling every pair an edge', async () => {
  const { summary } = await runJob('links', linesOf(random), { method: 'jaccard', holdout: 0.2 });
  const reportOf = (beatsBaseline) =>
    renderReport({ ...summary, analyses: { links: { ...summary.analyses.links, beatsBaseline } } });
  expect(reportOf(false)).toContain('would score 0.667. The prediction is no better');
  expect(reportOf(true)).not.toContain('The prediction is no better');
});
