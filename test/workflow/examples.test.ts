import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { type Edge, neighboursOf, partitionOf } from '../support/graphs.ts';
import { parseCsv } from '../support/run-job.ts';
import { runWorkflow } from '../support/run-workflow.ts';

const read = (file: string) => fs.readFileSync(new URL(`../../examples/${file}`, import.meta.url), 'utf8');
const routes = parseCsv(read('harbours.csv')).slice(2);
const harbours = neighboursOf(routes.map(([u, v]): Edge => [u, v]));

function runExample(name: string, key = 'harbours.csv') {
  const workflow = JSON.parse(read(`${name}.json`));
  const files = [key, ...Object.values<string>(workflow.tables ?? {})].map((file) => [file, read(file)]);
  return runWorkflow(workflow, Object.fromEntries(files), { shards: 2 }, { key });
}

function cumulative(values: number[]) {
  const rows = [...new Set(values)].map((value) => [value, values.filter((other) => other <= value).length]);
  return rows.map(String).sort();
}
const cumulativeIn = (table: string[][]) => table.map(([value, , upTo]) => `${value},${upTo}`).sort();

describe('the examples', () => {
  it('degree-distribution', async () => {
    const { tables, summary } = await runExample('degree-distribution');
    expect(cumulativeIn(tables.distribution)).toEqual(cumulative([...harbours.values()].map((set) => set.size)));
    expect(summary.analyses.histogram.plot).toMatchObject({ kind: 'histogram', x: 'degree', rows: harbours.size });
  });

  it('landmark-distances', async () => {
    const { tables, summary } = await runExample('landmark-distances');
    const distances = ['Amber Quay', 'Narrows', 'Salt Pans'].flatMap((landmark) => {
      const best = { [landmark]: 0 };
      const relax = (u: string, v: string, minutes: number) => {
        if (u in best) best[v] = Math.min(best[v] ?? Infinity, best[u] + minutes);
      };
      for (const _ of harbours) {
        for (const [u, v, minutes] of routes) {
          relax(u, v, Number(minutes));
          relax(v, u, Number(minutes));
        }
      }
      return Object.values(best);
    });
    expect(cumulativeIn(tables.distribution)).toEqual(cumulative(distances));
    expect(summary.analyses.reach.plot.ys.at(-1)).toBe(distances.length);
  });

  it('two-level-clusters', async () => {
    const { tables, summary } = await runExample('two-level-clusters');
    expect(tables.hierarchy.map(([vertex]) => vertex)).toEqual([...harbours.keys()].sort());
    const [districts, regions] = [1, 2].map((level) =>
      partitionOf(tables.hierarchy.map((row) => [row[0], row[level]])),
    );
    expect(regions.length).toBeGreaterThan(2);
    expect(regions.length).toBeLessThan(districts.length);
    for (const district of districts) expect(regions).toContainEqual(expect.arrayContaining(district));
    expect(summary.analyses.quality.count).toBe(regions.length);
  });

  it('seeded-communities', async () => {
    const { tables } = await runExample('seeded-communities');
    expect(tables.fleets).toEqual(expect.arrayContaining(parseCsv(read('harbour-seeds.csv')).slice(1)));
    const fleetOf = Object.fromEntries(tables.fleets);
    const sizes = ['north', 'outer', 'south', 'west'].map((name) => tables.fleets.filter(([, f]) => f === name).length);
    expect(tables['coarse-vertices'].map(([, size]) => Number(size))).toEqual(sizes);
    const crossings = routes.map(([u, v]) => [fleetOf[u], fleetOf[v]].sort().join());
    const links = ['north,south', 'north,west'].map((pair) => `${pair},${crossings.filter((c) => c === pair).length}`);
    expect(tables.connected.map(([a, b, weight]) => `${[a, b].sort()},${weight}`).sort()).toEqual(links);
  });

  it('top-pages', async () => {
    const { summary } = await runExample('top-pages', 'page-links.txt');
    const links = read('page-links.txt')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(' '));
    const pages = parseCsv(read('page-titles.csv')).slice(1);
    const outDegree = (page: string) => links.filter(([from]) => from === page).length;
    let ranks = Object.fromEntries(pages.map(([page]) => [page, 1 / pages.length]));
    for (let round = 0; round < 120; round++) {
      const sunk = pages.reduce((total, [page]) => total + (outDegree(page) ? 0 : ranks[page]), 0);
      const next = Object.fromEntries(pages.map(([page]) => [page, (0.15 + 0.85 * sunk) / pages.length]));
      for (const [from, to] of links) next[to] += (0.85 * ranks[from]) / outDegree(from);
      ranks = next;
    }
    const top = pages.sort(([a], [b]) => ranks[b] - ranks[a]).slice(0, 10);
    expect(summary.analyses.top_ten.preview.rows).toEqual(
      top.map(([page, title]) => [title, expect.closeTo(ranks[page], 5)]),
    );
  });
});
