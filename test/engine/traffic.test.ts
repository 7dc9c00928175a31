import { expect, test } from 'vitest';
import { AWS, fanOutSeconds } from '../../functions/engine/clock.ts';
import { createHost } from '../../functions/engine/host.ts';
import { forecast, planTasks } from '../../functions/engine/planner.ts';
import { byteLength } from '../../functions/engine/store.ts';
import { Waits } from '../../functions/engine/waits.ts';
import { Random } from '../../functions/graph/random.ts';
import { createRun } from '../../functions/job/index.ts';
import { toText } from '../support/graphs.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { drive, readResults, runJob, testPlatform } from '../support/run-job.ts';

const random = new Random(2);
const skewed = () => Math.floor(3000 * random.fraction() ** 3);
const edges = toText(Array.from({ length: 30_000 }, () => [skewed(), skewed()]));

/** The store's own record of what it served, up to the summary, which cannot count what follows it. */
function witnessed(store: MemoryStore, served) {
  const [get, put, stat, list] = [store.get, store.put, store.stat, store.list].map((method) => method.bind(store));
  const add = (name, amount) => {
    if (served.isOpen) served[name] += amount;
  };
  store.get = async (key, options) => {
    add('gets', 1);
    const bytes = await get(key, options);
    add('bytesRead', bytes.length);
    return bytes;
  };
  store.stat = (key) => add('gets', 1) ?? stat(key);
  store.list = (prefix) => add('puts', 1) ?? list(prefix);
  store.put = (key, chunks, options) => {
    add('puts', 1);
    // The status, the report and the summary are written after the bill that would hold their size.
    if (!/status.json|report.html|summary.json/.test(key)) add('bytesWritten', byteLength(chunks));
    return put(key, chunks, options);
  };
  return store;
}

async function coldRun(analyses: string[], options, concurrency = 8) {
  const served = { isOpen: false, gets: 0, puts: 0, bytesRead: 0, bytesWritten: 0 };
  const [store, inputs] = [witnessed(new MemoryStore(), served), witnessed(new MemoryStore(), served)];
  await inputs.put('edges.txt', [Buffer.from(edges)]);
  const host = () => createHost({ store, openInput: () => inputs, modelledMb: 3008 });
  const job = { analyses, options, input: { bucket: 'inputs', key: 'edges.txt' } };
  const cursor = await createRun(host(), 'run', job, { ...testPlatform, concurrency, isCold: true });
  served.isOpen = true;
  await drive(host, cursor);
  served.isOpen = false;
  return { served, ...(await readResults(store, 'run')) };
}

test('a cold run counts the requests and bytes that the store served, and times them by the clock', async () => {
  const { served, summary, tables } = await coldRun(['kcore', 'triangles'], { shards: 6 });
  const { usage, ingest, analyses } = summary;
  expect(usage.gets).toBe(served.gets);
  // The last reduce lists each table after its bill is made out.
  expect(served.puts - usage.puts).toBe(Object.keys(tables).length);
  expect(usage.bytesRead).toBe(served.bytesRead);
  // A bill is part of the object that it counts, so it is off by its own digits.
  expect(Math.abs(usage.bytesWritten - served.bytesWritten)).toBeLessThan(64 * usage.invocations);
  expect(tables).toEqual((await runJob('kcore,triangles', edges, { shards: 1 })).tables);

  const trace = [ingest, analyses.kcore, analyses.triangles].flatMap((stage) => stage.trace);
  // Reduce waits five times, and a task for its plan, its data and its output.
  for (const { modelledSeconds } of trace) expect(modelledSeconds).toBeGreaterThan(7 * AWS.firstByteSeconds);
  expect(usage.modelledSeconds).toBeGreaterThan(trace.reduce((sum, entry) => sum + entry.modelledSeconds, 0));
});

test('requests are one wait only if they were in flight together', async () => {
  const waits = new Waits();
  const store = waits.watch(new MemoryStore());
  await Promise.all(['a', 'b', 'c'].map((key) => store.put(key, [new Uint8Array(1)]).then(() => store.get(key))));
  expect(waits.count).toBe(2);
  for (const key of ['a', 'b', 'c']) await store.stat(key);
  expect(waits.count).toBe(5);
});

test.each([
  ['the slowest task', [1, 3, 2], 0, 8, 3.05],
  ['waves of workers', [1, 1, 1], 0, 2, 2.1],
  ['the start of five lanes, and their Maps', new Array(200).fill(1), 0, 200, 0.05 + 0.05 + 1.05],
  ["a lane's own workers, though another's are free", Array.from({ length: 160 }, (_, i) => 1 - (i % 2)), 0, 80, 2.16],
  ['lanes that take turns', new Array(400).fill(0), 0, 1, 0.01 + 2 * 0.05 + 400 * 0.05],
  ['the rate of GETs', [1], 55_000, 8, 10],
])('a fan-out is bound by %s', (_, seconds, gets, concurrency, expected) => {
  expect(fanOutSeconds(seconds, gets, concurrency)).toBeCloseTo(expected + 4 * AWS.transitionSeconds, 6);
});

test('more workers make a plan quicker, at no more than about twice the price', () => {
  const loads = () => [{ seconds: 3000, moved: 2e10 }];
  const plans = [1, 8, 64, 1000].map((concurrency) => {
    const settings = { ...testPlatform, workerMemoryMb: 3008, concurrency };
    return forecast(settings, loads(), planTasks({ settings, spread: 1 }, { bytes: () => 0, loads }));
  });
  for (const [i, { seconds, cost }] of plans.entries()) {
    if (i > 0) expect(seconds).toBeLessThan(plans[i - 1].seconds / 3);
    expect(cost).toBeLessThan(2.05 * plans[0].cost);
  }
  const small = { bytes: () => 0, loads: () => [{ seconds: 0.02, moved: 1e5 }] };
  expect(planTasks({ settings: { ...testPlatform, concurrency: 1000 }, spread: 1 }, small)).toBe(1);
});

test('a small file takes one superstep to read, and none to export', async () => {
  const { summary } = await runJob('kcore', 'a b\nb c\nc a\n');
  expect([summary.ingest.supersteps, summary.analyses.kcore.supersteps, summary.usage.invocations]).toEqual([1, 1, 5]);
});
