import { expect, test } from 'vitest';
import { workspace } from '../support/command.ts';

test.each([
  ['kcore,pagerank,sssp', 18, 150, '--source 0 --iterations 3'],
  ['components', 18, 136, ''],
  ['triangles', 17, 128, ''],
  ['ktruss', 15, 128, ''],
])('capped workers stay under their cap for %s', (names, scale, capMb, flags) => {
  const { graphstep, read } = workspace();
  graphstep(`generate rmat --scale ${scale} --edge-factor 16 --weighted --out g.txt`);
  const { status, stderr } = graphstep(`run ${names} g.txt --worker-memory ${capMb} --out out ${flags}`.trim());
  expect(status, stderr).toBe(0);
  const { usage, analyses, warnings } = JSON.parse(read('out/summary.json'));
  for (const name of names.split(',')) expect(analyses[name].shards, name).toBeGreaterThan(1);
  // A worker that is ended at its cap reports no peak, but its stage starts again with a warning.
  expect(warnings.filter((warning) => /started again/.test(warning))).toEqual([]);
  // Node alone takes more than this, so the figure is a whole process's.
  expect(usage.peakWorkerMemoryMb).toBeGreaterThan(50);
  expect(usage.peakWorkerMemoryMb).toBeLessThanOrEqual(capMb);
});
