import { describe, expect, test } from 'vitest';
import { kronecker, lognormal, type Model } from '../../functions/generate/models.ts';
import { compare, FIGURES, neededBy, ratiosOf } from './compare.ts';

function textOf(model: Model, weighted: boolean) {
  const lines: string[] = [];
  for (let chunk = 0; chunk < model.chunks; chunk++) {
    const ends = model.chunk(chunk);
    for (let at = 0; at < ends.length; at += 2) {
      lines.push(`${ends[at]} ${ends[at + 1]}${weighted ? ` ${1 + ((at * 7919) % 251)}` : ''}\n`);
    }
  }
  return lines.join('');
}

const NAMES = ['kcore', 'sssp', 'pagerank'];
const quadrants = [
  [0.57, 0.19],
  [0.19, 0.05],
];
const graphs = [
  { graph: 'R-MAT, shuffled', text: textOf(kronecker(quadrants, 12, 20_000, 1), false), several: 6 },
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
