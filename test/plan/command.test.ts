import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { Command } from 'commander';
import { expect, onTestFinished, test, vi } from 'vitest';
import { addPlan } from '../../cli/commands/plan.ts';
import { analyses } from '../../functions/algorithms/registry.ts';
import { OUTPUT_NAMES } from '../../functions/aws/outputs.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { kronecker, type Model, road } from '../../functions/generate/models.ts';
import { Random } from '../../functions/graph/random.ts';
import { resolveJob } from '../../functions/job/job.ts';
import { type JobPlan, planJob, readingOf } from '../../functions/plan/index.ts';
import { describeGraph, profileInput } from '../../functions/plan/profile.ts';
import { workspace } from '../support/command.ts';
import { defaultPlatform, neededBy, QUADRANTS, readerOf, textOf } from './compare.ts';

async function plan(words: string, ...more: string[]) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    const program = new Command().exitOverride();
    addPlan(program);
    await program.parseAsync(['plan', ...words.split(' '), ...more], { from: 'user' });
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

const planned = async (words: string, ...more: string[]): Promise<JobPlan> =>
  JSON.parse(await plan(words, '--json', ...more));

const flagsFor = (name: string) =>
  Object.entries(neededBy(name, '0')).flatMap(([flag, value]) => [`--${flag}`, `${value}`]);

const kcore = resolveJob({ analyses: ['kcore'], options: {} });
const ring = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, i) => `${from + i} ${from + i + 1}\n`).join('');

test('plans a file, an archive and a folder alike, and writes nothing', async () => {
  const { cwd } = workspace({ 'a.txt': ring(0, 300), 'a.txt.gz': gzipSync(ring(0, 300)) });
  fs.mkdirSync(path.join(cwd, 'parts'));
  for (const i of [0, 1, 2]) fs.writeFileSync(path.join(cwd, `parts/${i}.txt`), ring(100 * i, 100 * i + 100));
  const before = fs.readdirSync(cwd, { recursive: true });
  for (const input of ['a.txt', 'a.txt.gz', 'parts']) {
    expect((await planned('kcore', path.join(cwd, input))).graph).toEqual({ rows: 300, vertices: 301, edges: 300 });
  }
  expect(await plan('triangles,kcore', path.join(cwd, 'a.txt'))).toMatch(
    /not been run on AWS.*3,008 MB each, 8 at once.*\ningest .*\nkcore .*\ntriangles .*\ntotal .*\$0\.00.*No limit/s,
  );
  expect(fs.readdirSync(cwd, { recursive: true })).toEqual(before);
});

test('estimates a large input from a bounded part of it', async () => {
  const random = new Random(1);
  const vertex = () => `user${Math.floor(40_000 * random.fraction() ** 2)}`;
  const pairs = Array.from({ length: 200_000 }, () => [vertex(), vertex()]);
  const text = [...pairs.map(([u, v]) => `${u} ${v}\n`), ...pairs.map(([u, v]) => `${v} ${u}\n`).reverse()].join('');
  const { reader, usage } = await readerOf({ 'big.txt': text });
  const profile = await profileInput(reader, { bucket: '', key: 'big.txt' }, readingOf(kcore), text.length / 10);
  expect(usage().bytesRead).toBeLessThan(text.length / 3);
  expect(profile.rows / 400_000).toBeCloseTo(1, 1);
  expect(profile.edges / 200_000).toBeCloseTo(1, 1);
  expect(Math.abs(Math.log2(profile.vertices / new Set(pairs.flat()).size))).toBeLessThan(1);
});

test('less memory takes more shards, and more workers less time', async () => {
  const job = 'kcore --edges 1e8 --vertices 3e6';
  const usual = await planned(job);
  expect((await planned(`${job} --worker-memory 512`)).stages[1].shards).toBeGreaterThan(usual.stages[1].shards);
  expect((await planned(`${job} --concurrency 1`)).seconds).toBeGreaterThan(usual.seconds);
  expect(usual.limits).toEqual([]);
});

test.each([
  ['--edges 1e8 --vertices 3e6 --max-cost 0.001', 'max-cost', 'ingest'],
  ['--edges 1e8 --vertices 3e6 --max-supersteps 6 --shards 8', 'max-supersteps', 'kcore'],
  ['--edges 1e8 --vertices 3e6 --shards 1 --worker-memory 512', 'worker-memory', 'kcore'],
  ['--edges 1e10 --vertices 1e7 --worker-memory 256 --shards 1000', 'tasks', 'ingest'],
])('%s meets %s', async (flags, limit, stage) => {
  expect((await planned(`kcore ${flags}`)).limits).toContainEqual(expect.objectContaining({ limit, stage }));
});

test('one archive is unpacked by one worker, however many there are', async () => {
  const plain = describeGraph({ edges: 1e9, vertices: 1e7 }, readingOf(kcore));
  const packed = { ...plain, bytes: plain.bytes / 3, largestPacked: plain.bytes / 3 };
  const parts = { ...packed, files: 50, largestPacked: packed.bytes / 50 };
  const wide = { ...defaultPlatform, concurrency: 100 };
  const [one, many] = await Promise.all([packed, parts].map((profile) => planJob(kcore, profile, wide)));
  expect(one.stages[0].seconds).toBeGreaterThan(5 * many.stages[0].seconds);
  expect(one.limits).toEqual([]);
});

test('warns where S3 would throttle a stage', async () => {
  const job = 'pagerank --edges 2e9 --vertices 6e7 --concurrency 1000 --worker-memory 10240';
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => stderr.mockRestore());
  const [few, many] = [await planned(`${job} --shards 40`), await planned(`${job} --shards 1000`)];
  expect(few.stages[1].throttledSeconds).toBe(0);
  expect(many.stages[1].throttledSeconds).toBeGreaterThan(many.stages[1].seconds / 2);
  expect(stderr).toHaveBeenCalledWith(expect.stringMatching(/^warning: .*throttle pagerank on 1,000 shards/));
});

test('a pass that analyses share is counted once', async () => {
  const supersteps = async (names: string) =>
    (await planned(`${names} --edges 1e6 --vertices 1e5 --shards 4`)).stages.at(-1)?.supersteps;
  expect([await supersteps('entropy'), await supersteps('triangles,entropy')]).toEqual([3, 1]);
});

test('plans a workflow step by step, also one that generates its graph', async () => {
  const steps = [
    { name: 'made', type: 'generate', model: 'lognormal', vertices: 2000, mu: 2, sigma: 0 },
    { name: 'core', type: 'kcore', graph: 'made', k: 3 },
    { name: 'ranks', type: 'pagerank', graph: 'core' },
  ];
  const { cwd } = workspace({ 'flow.json': JSON.stringify({ steps }) });
  const { stages, graph } = await planned(path.join(cwd, 'flow.json'));
  expect(stages.map(({ name, rough }) => `${name} ${rough}`)).toEqual(['made false', 'core true', 'ranks false']);
  expect(graph).toMatchObject({ rows: 14_000, vertices: 2000 });
  await expect(plan(path.join(cwd, 'flow.json'), 'a.txt')).rejects.toThrow(/Leave it out/);
  const read = await planned('examples/top-pages.json examples/page-links.txt');
  expect(read.stages.map(({ name }) => name)).toEqual(expect.arrayContaining(['ingest', 'ranks']));
});

test('a vertex can have too many rows for a worker', async () => {
  const star = describeGraph({ edges: 1e8, vertices: 1e8 + 1 }, readingOf(kcore));
  const degrees = [
    { degree: 1, vertices: 1e8 },
    { degree: 1e8, vertices: 1 },
  ];
  const { limits, usage } = await planJob(kcore, { ...star, degrees }, defaultPlatform);
  expect(limits[0]).toMatchObject({ limit: 'hub', message: expect.stringMatching(/Raise --worker-memory/) });
  expect(usage.estimatedCost).toBeGreaterThan(0);
});

test.each(analyses.map(({ name }) => name))('plans %s', async (name) => {
  const { stages } = await planned(`${name} --edges 1e6 --vertices 1e5 --shards 3`, ...flagsFor(name));
  expect(stages[1]).toMatchObject({ name, shards: 3 });
  expect(stages[1].usage.bytesRead).toBeGreaterThan(2e5);
  expect(stages[1].usage.estimatedCost).toBeGreaterThan(0);
});

test.each([false, true])(
  'tells roads from a social graph of their size, from a sample (scrambled: %s)',
  async (isScrambled) => {
    const job = resolveJob({ analyses: ['sssp'], options: { source: '0', shards: 8 } });
    const planOf = async (model: Model) => {
      const text = textOf(model, true);
      const { reader } = await readerOf({ 'a.txt': text });
      const profile = await profileInput(reader, { bucket: '', key: 'a.txt' }, readingOf(job), text.length / 3);
      return planJob(job, profile, defaultPlatform);
    };
    const roads = await planOf(road(40_000, isScrambled, 1));
    expect(roads.stages[1].placement).toBe(isScrambled ? 'clusters' : 'ids');
    expect(Math.abs(Math.log2(roads.graph.vertices / 40_000))).toBeLessThan(0.5);
    expect((await planOf(kronecker(QUADRANTS, 15, 50_000, 1))).stages[1].placement).toBe('degree');
  },
);

test('marks as rough what it cannot foresee, and an analysis that declares no cost', async () => {
  expect(await plan('triangles --list --edges 1e6 --vertices 1e5')).toMatch(/triangles ~.*\n~ Rough/s);
  const chosen = [{ analysis: { ...analyses[0], name: 'new', cost: undefined }, options: {} }];
  const profile = describeGraph({ edges: 1e6, vertices: 1e5 }, readingOf(kcore));
  const { stages } = await planJob({ ...kcore, chosen }, profile, defaultPlatform);
  expect(stages[1]).toMatchObject({ name: 'new', rough: true });
  expect(stages[1].usage.bytesRead).toBeGreaterThan(2e6);
});

test.each([
  ['kcore', /Name an input/],
  ['kcore --edges 100', /both --edges and --vertices/],
  ['kcore a.txt --edges 100', /one or the other/],
  ['kcore --edges 100 --vertices 5', /Raise --vertices/],
  ['kcore --edges many --vertices 5', /--edges must be/],
  ['kcore --edges 100 --vertices 50 --worker-memory 20000', /No stack can have/],
  ['kcore -', /pipe/],
  ['kcore absent.txt', /does not exist/],
])('refuses %s', async (words, message) => {
  const error = await plan(words).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('says how to plan for a kept graph', async () => {
  const { cwd } = workspace({ 'graphstep-graph.json': '{}' });
  await expect(plan('kcore', cwd)).rejects.toThrow(/kept graph.*--edges and --vertices/);
});

test("takes a stack's settings, whose ceilings a job cannot pass", async () => {
  const settings = JSON.stringify({
    ...defaultPlatform,
    workerMemoryMb: 8000,
    concurrency: 50,
    maxCost: 2,
    costCeiling: 7,
  });
  const outputs = OUTPUT_NAMES.map(
    (key) => `<member><OutputKey>G${key}</OutputKey><OutputValue>x</OutputValue></member>`,
  );
  const stacks = `<Stacks><member><Outputs>${outputs.join('')}</Outputs></member></Stacks>`;
  const server = http.createServer((request, response) =>
    response.end(
      request.method === 'GET'
        ? JSON.stringify({ Environment: { Variables: { GRAPHSTEP_SETTINGS: settings } } })
        : `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`,
    ),
  );
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.closeAllConnections();
    server.close();
  });
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_REGION', 'us-east-1');
  vi.stubEnv('AWS_PROFILE', undefined);
  for (const name of ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY']) vi.stubEnv(name, 'test');
  const { platform } = await planned('kcore --edges 1e6 --vertices 1e5 --stack s --max-cost 100 --worker-memory 4000');
  expect(platform).toMatchObject({ workerMemoryMb: 4000, concurrency: 50, maxCost: 7 });
});
