/** The engine's retries around the real S3 client, against a server on loopback. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { S3Store } from '../../functions/aws/s3-store.ts';
import { explain } from '../../functions/aws/sdk.ts';
import { retrying } from '../../functions/engine/retry.ts';
import { MemoryStore } from '../support/memory-store.ts';

const policy = { attempts: 3, pauseMs: 0, slowReadMs: 300 };
const PIECE = Buffer.alloc(64 << 10, 7);

async function storeServedBy(answer) {
  const responses = [];
  const server = createServer((_, response) => answer(response, responses.push(response))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = new S3Client({
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
    forcePathStyle: true,
  });
  onTestFinished(() => {
    client.destroy();
    server.close().closeAllConnections();
  });
  return { responses, store: retrying(new S3Store('bucket', client), policy) };
}

test('computing while a read is under way does not make the read slow', async () => {
  const inner = new MemoryStore();
  const get = vi.spyOn(inner, 'get').mockImplementation(async () => {
    for (let turn = 0; turn < 3; turn++) await sleep(1);
    return PIECE;
  });
  const reading = retrying(inner, policy).get('key');
  for (const until = Date.now() + policy.slowReadMs + 50; Date.now() < until; );
  await reading;
  expect(get).toHaveBeenCalledTimes(1);
});

test('a long read whose bytes keep coming is not repeated', async () => {
  const { store, responses } = await storeServedBy(async (response) => {
    response.writeHead(200, { 'content-length': 20 * PIECE.length });
    for (let piece = 0; piece < 20; piece++) await sleep(25, response.write(PIECE));
    response.end();
  });
  expect((await store.get('key')).length).toBe(20 * PIECE.length);
  expect(responses).toHaveLength(1);
});

test.each([
  ['before its first byte', () => {}],
  ['half way', (response) => response.writeHead(200, { 'content-length': 2 * PIECE.length }).write(PIECE)],
])('a read that stalls %s is repeated, and then hung up', async (_, stall) => {
  const { store, responses } = await storeServedBy((response, nth) =>
    nth === 1 ? stall(response) : response.end('ok'),
  );
  expect(Buffer.from(await store.get('key')).toString()).toBe('ok');
  await vi.waitFor(() => expect(responses[0].destroyed).toBe(true), { timeout: 5000 });
  expect(responses).toHaveLength(2);
});

test.each(['ENOTFOUND', 'ECONNREFUSED', 'ENETUNREACH', 'EHOSTUNREACH'])('%s is retried', async (code) => {
  const inner = new MemoryStore();
  vi.spyOn(inner, 'put').mockRejectedValueOnce(explain(Object.assign(new Error(code), { code }), 's3://b/k'));
  expect(await retrying(inner, policy).put('key', [PIECE])).toBe(true);
});
