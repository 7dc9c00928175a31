/** A lone piece on threads against three pieces, on files large enough for helpers. */
import { expect, test } from 'vitest';
import { Random } from '../../functions/graph/random.ts';
import { runJob } from '../support/run-job.ts';

const ROWS = 900_000;
const onThreads = { platform: { cores: 3, isLocal: true } };

function fileOf(line: (u: number, v: number, row: number) => string) {
  const random = new Random(4);
  const skewed = () => Math.floor(9000 * random.fraction() ** 3);
  return Array.from({ length: ROWS }, (_, row) => line(skewed(), skewed(), row)).join('');
}

const oddities = ['# a remark\n', '\n', '7 7 1\n', 'seven 8 2\n', '007 9 2.5\n', '5 6 70000\r', '123456789 5 1\r\n'];

test.each([
  ['short rows', (u, v) => `${u}\t${v}\t${(u ^ v) % 9}\r\n`],
  ['odd rows among them', (u, v, row) => `${row % 60_000 === 59_999 ? oddities[row % 7] : ''}${u} ${v} ${row % 5}\n`],
  ['sparse ids and fractions', (u, v, row) => `${u * 9973},${v * 9973},${row % 1000 === 999 ? 0.1 : 3}\n`],
  ['rows that get shorter', (u, v, row) => (row < 9000 ? `${u + 2e7} ${v + 2e7} 30000000\n` : `${u % 90} ${v} 1\n`)],
  ['one pair in most rows', (u, v, row) => (row % 9 ? `0 1 ${row % 3}\n` : `${u} ${v} 1\n`)],
])('%s give the same graph and rows', async (_, line) => {
  const text = fileOf(line).trimEnd();
  for (const directed of [false, true]) {
    const options = { directed, weight: 3, source: '0', iterations: 3 };
    const alone = await runJob('sssp,pagerank', text, { ...options, shards: 1 }, onThreads);
    const pieces = await runJob('sssp,pagerank', text, { ...options, shards: 3 });
    expect([alone, pieces].map(({ summary }) => summary.ingest.supersteps)).toEqual([1, 5]);
    expect(alone.summary.graph).toEqual(pieces.summary.graph);
    expect(JSON.stringify(alone.tables) === JSON.stringify(pieces.tables)).toBe(true);
  }
});

test('a bad row is named by its line', async () => {
  const text = fileOf((u, v, row) => (row === 700_000 ? `${u}\n` : `${u} ${v}\n`));
  await expect(runJob('degrees', text, { shards: 1 }, onThreads)).rejects.toThrow(/line 700,?001\b/);
});

test('a lone piece that pauses goes on to the same graph', async () => {
  const text = fileOf((u, v) => `${u} ${v}\n`);
  const calm = await runJob('degrees', text, { shards: 1 }, onThreads);
  const hurried = await runJob('degrees', text, { shards: 1 }, { platform: { cores: 3, workerSeconds: 0 } });
  expect(hurried.summary.ingest.supersteps).toBeGreaterThan(2);
  expect(JSON.stringify(hurried.tables) === JSON.stringify(calm.tables)).toBe(true);
});
