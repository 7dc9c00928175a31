import type { StagedRun } from '../../functions/engine/coordinator.ts';
import { createHost } from '../../functions/engine/host.ts';
import { beginRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { reduceSuperstep } from '../../functions/engine/reduce.ts';
import { readStatus } from '../../functions/engine/status.ts';
import { MemoryStore } from './memory-store.ts';
import { testPlatform } from './run-job.ts';

/** Runs a bare program on the engine, and gives what it returns. */
export async function runProgram<T>(body: (run: StagedRun) => Promise<T>) {
  const store = new MemoryStore();
  const host = createHost({ store, openInput: () => store });
  let ending: T | undefined;
  const publish = async (_store, _run, value: T) => {
    ending = value;
  };
  let cursor = await beginRun(host, 'run', {
    job: null,
    settings: testPlatform,
    limits: testPlatform,
    billedMemoryMb: 1024,
  });
  while (cursor.state === 'running') {
    for (let task = 0; task < cursor.tasks; task++) await runTask(host, { ...cursor, task });
    cursor = await reduceSuperstep(host, { run: body, publish }, cursor);
  }
  if (cursor.state === 'failed') throw new Error((await readStatus(store, 'run'))?.error?.message);
  return ending as T;
}
