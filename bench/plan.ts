/**
 * Holds `graphstep plan` against counted runs: each file, each analysis, each number of shards, run in memory.
 *
 *   npx tsx bench/plan.ts [--analyses a,b] [--shards 1,8,auto] [--sample BYTES] [--source ID] [--warm] FILE...
 */

import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { analyses } from '../functions/algorithms/registry.ts';
import { resolveJob } from '../functions/job/job.ts';
import { readingOf } from '../functions/plan/index.ts';
import { sampleRows } from '../functions/plan/sample.ts';
import { compare, FIGURES, neededBy, ratiosOf, readerOf } from '../test/plan/compare.ts';

const { values: flags, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    analyses: { type: 'string', default: analyses.flatMap(({ name, cost }) => (cost ? name : [])).join(',') },
    shards: { type: 'string', default: '1,8' },
    sample: { type: 'string' },
    source: { type: 'string' },
    warm: { type: 'boolean', default: false },
  },
});

/** A vertex of the first rows, for sssp. */
async function someVertex(key: string, content: Uint8Array): Promise<string> {
  const { reader } = await readerOf({ [key]: content });
  const reading = readingOf(resolveJob({ analyses: ['kcore'], options: {} }));
  const [code] = (await sampleRows(reader, { bucket: 'inputs', key }, reading, 1 << 16)).ends;
  if (code < 0) throw new Error(`${key} has text ids. Name a vertex with --source.`);
  return `${code}`;
}

const show = (ratios: readonly number[]): string =>
  ratios.map((ratio) => `${ratio.toFixed(2)}${ratio > 2 || ratio < 0.5 ? '!' : ' '}`.padStart(6)).join('');

console.log(`Predicted/counted. Ratios of ${FIGURES.join(', ')}: the whole job | the analysis's map workers alone.`);
const all: number[][] = [];
for (const file of files) {
  const [key, content] = [path.basename(file), fs.readFileSync(file)];
  let isNew = true;
  for (const name of flags.analyses.split(',')) {
    const needed = neededBy(name, flags.source ?? (await someVertex(key, content)));
    for (const shards of flags.shards.split(',')) {
      const options = { ...needed, shards: shards === 'auto' ? undefined : shards };
      const sampleBytes = flags.sample ? Number(flags.sample) : undefined;
      const { plan, summary, cpuSeconds } = await compare(name, content, options, {
        key,
        sampleBytes,
        cold: !flags.warm,
      });
      if (isNew) {
        const sizes = (['vertices', 'edges'] as const).map((of) => `${of} ${plan.graph[of]}/${summary.graph[of]}`);
        console.log(`\n${key}: ${Math.round(100 * plan.input.sampled)}% sampled, ${sizes.join(', ')}`);
        isNew = false;
      }
      const [stage, counted] = [plan.stages[1], summary.analyses[name]];
      const ratios = ratiosOf(plan.usage, summary.usage);
      all.push(ratios);
      const counts = (['shards', 'supersteps'] as const).map((of) => `${of} ${stage[of]}/${counted[of]}`.padEnd(17));
      const cpu = `  CPU s ${(plan.stages[0].computeSeconds + stage.computeSeconds).toFixed(1)}/${cpuSeconds.toFixed(1)}`;
      console.log(
        `  ${name.padEnd(16)}${counts.join('')}${show(ratios)} |${show(ratiosOf(stage.mapUsage, counted.usage))}${cpu}`,
      );
    }
  }
}
const within = all.filter((ratios) => ratios.every((ratio) => ratio >= 0.5 && ratio <= 2));
console.log(`\n${within.length} of ${all.length} jobs have all four within a factor of 2.`);
