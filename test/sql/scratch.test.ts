import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

const scratch = new URL('../../functions/sql/scratch.ts', import.meta.url);
const HOLD = `import { inScratchFolder } from '${scratch}';
await inScratchFolder((folder) => new Promise(() => process.stdout.write(folder, () => process.stdin.resume())));`;

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'graphstep-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A process in the middle of a query. */
async function startQuery(env) {
  const args = ['--import', 'tsx', '--input-type=module', '--eval', HOLD];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [folder] = await once(child.stdout, 'data');
  return { child, name: basename(`${folder}`) };
}

const scratchIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.startsWith('graphstep-'))
    .sort();

test("a query removes a killed one's files, and leaves those of a live one and of another machine", async () => {
  const TMPDIR = temporaryFolder();
  const [killed, live] = await Promise.all([startQuery({ TMPDIR }), startQuery({ TMPDIR })]);
  killed.child.kill('SIGKILL');
  await once(killed.child, 'exit');
  const foreign = `graphstep-sql-0-${killed.child.pid}-abcdef`;
  mkdirSync(join(TMPDIR, foreign));
  const next = await startQuery({ TMPDIR });
  expect(scratchIn(TMPDIR)).toEqual([foreign, live.name, next.name].sort());
});

test('in a function, whatever an earlier process left is removed', async () => {
  const TMPDIR = temporaryFolder();
  mkdirSync(join(TMPDIR, 'graphstep-sql-abcdef', 'spill'), { recursive: true });
  const { name } = await startQuery({ TMPDIR, LAMBDA_TASK_ROOT: '/var/task' });
  expect(scratchIn(TMPDIR)).toEqual([name]);
});
