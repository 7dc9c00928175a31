import { describe, expect, test } from 'vitest';
import { kronecker, lognormal } from '../../functions/generate/models.ts';
import { compare, FIGURES, neededBy, QUADRANTS, ratiosOf, textOf } from './compare.ts';

const NAMES = ['kcore', 'triangles', 'ktruss', 'cliques', 'maximal-cliques', 'rectangles', 'sssp'];
const graphs = [
  { graph: 'R-MAT, shuffled', text: textOf(kronecker(QUADRANTS, 12, 20_000, 1), false), several: 6 },
  { graph: 'log-normal, sorted and weighted', text: textOf(lognormal(2000, 1.6, 1, 1), true), several: 3 },
];

describe.each(graphs)('$graph', ({ text, several }) => {
  const cases = NAMES.flatMap((name) => [1, several].map((shards) => ({ name, shards })));

  test.each(cases)('$name on $shards: a fifth of the file predicts requests and bytes', async ({ name, shards }) => {
    const { plan, summary } = await compare(
      name,
      text,
      { ...neededBy(name, text.split(' ', 1)[0]), shards },
      { sampleBytes: text.length / 5 },
    );
    expect(plan.input.sampled).toBeLessThan(0.21);
    expect(plan.stages[1]).toMatchObject({ name, rough: false, shards: summary.analyses[name].shards });
    for (const [i, ratio] of ratiosOf(plan.usage, summary.usage).entries()) {
      expect(ratio, FIGURES[i]).toBeGreaterThan(0.5);
      expect(ratio, FIGURES[i]).toBeLessThan(2);
    }
    // Ingest is most of a small job, and would hide an analysis that was modelled wrongly.
    const [, , read] = ratiosOf(plan.stages[1].mapUsage, summary.analyses[name].usage);
    expect(Math.abs(Math.log2(read))).toBeLessThan(1);
  });
});
