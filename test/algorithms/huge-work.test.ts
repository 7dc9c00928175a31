import { expect, test } from 'vitest';
import { createHost } from '../../functions/engine/host.ts';
import { createRun, readStatus, reduce, runTask } from '../../functions/job/index.ts';
import { workspace } from '../support/command.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { testPlatform } from '../support/run-job.ts';

const STAR = Buffer.from(Array.from({ length: 400_000 }, (_, leaf) => `0 ${leaf + 1}\n`).join(''));

/** The warnings in status.json when the analysis's first superstep is planned, and has not run. */
async function warningsBefore(analysis: string, options: Record<string, unknown>) {
  const [store, inputs] = [new MemoryStore(), new MemoryStore()];
  await inputs.put('star.txt', [STAR]);
  const host = createHost({ store, openInput: () => inputs });
  const job = { analyses: [analysis], options, input: { bucket: 'inputs', key: 'star.txt' } };
  let cursor = await createRun(host, 'run', job, testPlatform);
  while ((await readStatus(store, 'run'))?.stage !== analysis) {
    expect(cursor.state).toBe('running');
    const { run, superstep } = cursor;
    for (let task = 0; task < cursor.tasks; task++) await runTask(host, { run, superstep, task });
    cursor = await reduce(host, { run, superstep });
  }
  return (await readStatus(store, 'run'))?.warnings ?? [];
}

test.each([
  ['links', {}, '--pairs'],
  ['links', { method: 'jaccard', shards: 2 }, '--pairs'],
  ['sphere', { radius: 2 }, '--center'],
])('%s with %j on a star says that its work is huge before it starts', async (analysis, options, cheaper) => {
  const [warning] = await warningsBefore(analysis, options);
  expect(warning).toMatch(/huge work.* 400,000, make some 80,000,000,000 /);
  expect(warning).toContain(cheaper);
});

test.each([{ radius: 1 }, { radius: 2, center: '7' }])('the cheaper choice %j is quiet', async (options) => {
  expect(await warningsBefore('sphere', options)).toEqual([]);
});

test('the terminal shows a warning when it is raised, and once', () => {
  const { graphstep } = workspace({ 'star.txt': STAR, 'pair.txt': '1 2\n' });
  const stopped = graphstep('run links star.txt --max-supersteps 5 --out stopped');
  expect(stopped.stderr).toMatch(/warning: links has huge work.*Stopped after 5 supersteps/s);
  expect(graphstep('status stopped').stderr).toContain('warning: links has huge work');
  expect(graphstep('run kcore pair.txt --directed --out done').stderr.match(/warning:/g)).toHaveLength(1);
});
