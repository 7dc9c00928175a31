/** What the LocalStack tests share: the deployed stack, and the things that a user does to it. */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LambdaClient, paginateListFunctions } from '@aws-sdk/client-lambda';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, vi } from 'vitest';
import { s3Client } from '../../functions/aws/s3-store.ts';
import { testStack } from '../../localstack/test-stack.ts';
import { openStack } from '../../runners/stack/index.ts';

export const stack = await openStack(testStack.stackName);
export const inbox = stack.outputs.InboxBucket;
export const lambda = new LambdaClient();

export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 250 });

export const readText = async (key) => Buffer.from(await stack.store.get(key)).toString();

/** The deployed name of the Start, Map or Reduce function. */
export async function functionName(id) {
  for await (const { Functions } of paginateListFunctions({ client: lambda }, {})) {
    const found = Functions.find(({ FunctionName }) => FunctionName.startsWith(`${stack.name}-Graphstep${id}`));
    if (found) return found.FunctionName;
  }
  throw new Error(`${stack.name} has no ${id} function`);
}

export const putInInbox = (Key, Body) => s3Client().send(new PutObjectCommand({ Bucket: inbox, Key, Body }));

/** A bare PutObject. Returns the run that the key's pointer then names, and S3's answer. */
export async function upload(key, body) {
  const pointer = async () => (await readText(`uploads/${key}`)).trim();
  const before = await pointer().catch(() => undefined);
  const put = await putInInbox(key, body);
  const run = await eventually(async () => {
    const now = await pointer();
    if (now === before) throw new Error(`${key} has not started a new run`);
    return now;
  });
  return { run, put };
}

/** Uploads, and returns the status with which the run ends. */
export const uploadAndWait = async (key, body) => stack.follow((await upload(key, body)).run);

export const readSummary = async (run) => JSON.parse(await readText(`runs/${run}/summary.json`));

const dataRows = (csv) => csv.trimEnd().split('\n').slice(1);

/** A table's rows in order, from its part files in the work bucket. */
export async function storedRows(run, table) {
  const parts = await stack.store.list(`runs/${run}/${table}/`);
  return (await Promise.all(parts.map(({ key }) => readText(key)))).flatMap(dataRows).sort();
}

/** A table's rows in order, from a result folder. */
export const localRows = (folder, table) => dataRows(readFileSync(join(folder, `${table}.csv`), 'utf8')).sort();

/** A temporary folder for the calling test file. The function gives paths in it, and writes a file if given one. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'graphstep-localstack-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** Runs the built command. */
export function graphstep(args, env = {}) {
  return new Promise((resolve) => {
    const options = { env: { ...process.env, ...env } };
    execFile(process.execPath, ['bin/graphstep.js', ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

/** An edge list whose cores are known: a clique of each size, joined in a chain, so the largest core is max - 1. */
export function chainOfCliques(sizes) {
  const lines = [];
  let first = 0;
  for (const size of sizes) {
    if (first > 0) lines.push(`${first - 1} ${first}`);
    for (let u = first; u < first + size; u++) for (let v = first; v < u; v++) lines.push(`${u} ${v}`);
    first += size;
  }
  return `${lines.join('\n')}\n`;
}
