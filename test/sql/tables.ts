/** Runs one SQL step on the engine, over tables that a test spells out. */
import { fromFailure } from '../../functions/engine/errors.ts';
import { createHost } from '../../functions/engine/host.ts';
import { beginRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { reduceSuperstep } from '../../functions/engine/reduce.ts';
import { readStatus } from '../../functions/engine/status.ts';
import { runQuery } from '../../functions/sql/step.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { parseCsv, testPlatform } from '../support/run-job.ts';

/** `schema` is as in "vertex:text core:integer". Each body is one part, without its header. */
export function table(schema: string, ...bodies: string[]) {
  const columns = schema.split(' ').map((column) => ({ name: column.split(':')[0], type: column.split(':')[1] }));
  return { columns, texts: bodies.map((body) => `${columns.map(({ name }) => name)}\n${body}`) };
}

export async function query(asked, given: Record<string, ReturnType<typeof table>>, platform = {}) {
  const store = new MemoryStore();
  const tables = {};
  for (const [name, { columns, texts }] of Object.entries(given)) {
    const parts = texts.map((_, at) => `given/${name}/${at}`);
    for (const [at, key] of parts.entries()) await store.put(key, [Buffer.from(texts[at])]);
    tables[name] = { name, columns, parts, rows: 0 };
  }
  const host = createHost({ store, openInput: () => store });
  const settings = { ...testPlatform, ...platform };
  let columns = '';
  const program = {
    run: (run) => runQuery(run, tables, typeof asked === 'string' ? { sql: asked } : asked, 'out'),
    async publish(_store, _run, result) {
      columns = result.columns.map(({ name, type }) => `${name}:${type}`).join(' ');
    },
  };
  let cursor = await beginRun(host, 'run', { job: null, settings, limits: settings, billedMemoryMb: 1024 });
  while (cursor.state === 'running') {
    if (cursor.tasks > 0) await runTask(host, { ...cursor, task: 0 });
    cursor = await reduceSuperstep(host, program, cursor);
  }
  const error = (await readStatus(store, 'run'))?.error;
  if (error) throw fromFailure(error);
  const parts = await Promise.all((await store.list('runs/run/out/')).map(({ key }) => store.get(key)));
  return { columns, parts: parts.length, rows: parts.flatMap((part) => parseCsv(`${Buffer.from(part)}`).slice(1)) };
}
