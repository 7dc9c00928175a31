/** Runs the reading half of ingest on the real engine, and gives back the rows that the pieces saved. */
import { savedBy } from '../../functions/engine/contract.ts';
import { fromFailure } from '../../functions/engine/errors.ts';
import { createHost } from '../../functions/engine/host.ts';
import { beginRun } from '../../functions/engine/lifecycle.ts';
import { runTask } from '../../functions/engine/map.ts';
import { reduceSuperstep } from '../../functions/engine/reduce.ts';
import { readStatus } from '../../functions/engine/status.ts';
import { idAt } from '../../functions/graph/ids.ts';
import { readInput, readOptions } from '../../functions/ingest/read/index.ts';
import { parseOptions } from '../../functions/job/job.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { testPlatform } from '../support/run-job.ts';

export type Content = string | Uint8Array;

export const everything = { weights: 'by-default', nonNegative: false, direction: true } as const;

export async function storeOf(files: Record<string, Content>) {
  const store = new MemoryStore();
  for (const [name, content] of Object.entries(files)) await store.put(name, [Buffer.from(content)]);
  return store;
}

/**
 * `input` is one file's content, or the files of the folder `in/`. Each edge comes back as `source>target`, with
 * `=weight` if there are weights. They are sorted, and self-loops are gone.
 */
export async function read(input: Content | Record<string, Content>, given: Record<string, unknown> = {}) {
  const {
    shards = 1,
    name = 'edges.txt',
    wants,
    memory = 1024,
    seconds = testPlatform.workerSeconds,
    ...options
  } = given;
  const isFile = typeof input === 'string' || input instanceof Uint8Array;
  const files = isFile ? [[name, input]] : Object.entries(input).map(([key, content]) => [`in/${key}`, content]);
  const inputs = await storeOf(Object.fromEntries(files));
  const host = createHost({ store: new MemoryStore(), openInput: () => inputs });
  const location = { bucket: 'inputs', key: isFile ? name : 'in/' };

  const program = async (run) => {
    const parsed = parseOptions(readOptions, options);
    const { value } = await run.stage('ingest', () => readInput(run, location, parsed, { ...everything, ...wants }));
    const rows = await run.once('rows', (reader) => savedRows(reader, value.pieces));
    return { ...rows, summary: value.summary, warnings: run.warnings, supersteps: run.superstepNumber };
  };
  let result: Awaited<ReturnType<typeof program>>;
  const publish = async (_store, _run, ending) => {
    result = ending;
  };
  const settings = { ...testPlatform, shards, workerMemoryMb: memory, workerSeconds: seconds };
  let cursor = await beginRun(host, 'run', { job: null, settings, limits: testPlatform, billedMemoryMb: memory });
  while (cursor.state === 'running') {
    for (let task = 0; task < cursor.tasks; task++) await runTask(host, { ...cursor, task });
    cursor = await reduceSuperstep(host, { run: program, publish }, cursor);
  }
  if (cursor.state === 'failed') throw fromFailure((await readStatus(host.store, 'run')).error);
  return result;
}

async function savedRows(reader, { outcome, reports, weighted }) {
  const edges: string[] = [];
  const vertices = new Set<string>();
  for (const piece of reports.keys()) {
    const ids = await reader.read(savedBy(outcome.saved('ids'), piece));
    const { ends, weights } = await reader.read(savedBy(outcome.saved('edges'), piece));
    const names = Array.from(ids.codes, (_, i) => idAt(ids, i));
    for (const name of names) vertices.add(name);
    for (let row = 0; 2 * row < ends.length; row++) {
      edges.push(`${names[ends[2 * row]]}>${names[ends[2 * row + 1]]}${weighted ? `=${weights[row]}` : ''}`);
    }
  }
  return { edges: edges.sort(), vertices: [...vertices].sort() };
}

/** The message of the input error that reading ends in. */
export async function refusalOf(input: Content | Record<string, Content>, given: Record<string, unknown> = {}) {
  const outcome = await read(input, given).catch((error) => error);
  if (outcome.name !== 'InputError') throw new Error(`expected an input error, got ${outcome.stack ?? outcome.edges}`);
  return outcome.message as string;
}
