/** Every file and address here is the test's own. */
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { findStep } from '../../functions/engine/contract.ts';
import { confine, openDatabase } from '../../functions/sql/database.ts';
import { withAnswer } from '../../functions/sql/query.ts';
import { refuseQueries } from '../../functions/sql/step.ts';
import { workspace } from '../support/command.ts';
import { query, table } from './tables.ts';

let connections = 0;
const server = http.createServer((_, response) => response.end('a\n1\n')).on('connection', () => connections++);
await once(server.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void server.close());
const url = `http://127.0.0.1:${server.address().port}`;

const kcore = table('vertex:text core:integer', 'a,1\n');
const ONE_QUERY = 'must be one query that only reads';

test.each([
  [`FROM 'DIR/other.csv'`, /disabled by configuration|does not exist/],
  [`FROM 'URL/other.csv'`, /disabled by configuration|does not exist|extension/],
  [`SELECT (SELECT content FROM system.main.READ_TEXT('DIR/other.csv')) FROM kcore`, 'read_text is not available'],
  [`WITH t AS (FROM glob('DIR/*')) FROM t`, 'glob is not available'],
  [`DESCRIBE FROM read_csv('URL/other.csv')`, 'read_csv is not available'],
  [`FROM query('FROM kcore')`, 'query is not available'],
  [`FROM enable_logging(storage = 'file', storage_path = 'DIR/log')`, 'enable_logging is not available'],
  [`SELECT getenv('HOME')`, 'getenv does not exist'],
  [`COPY kcore TO 'DIR/copy.csv'`, ONE_QUERY],
  [`ATTACH 'DIR/new.db'`, ONE_QUERY],
  [`INSTALL httpfs FROM 'URL'`, ONE_QUERY],
  ['SET enable_external_access = true', ONE_QUERY],
  ['FROM kcore; FROM kcore', ONE_QUERY],
  ['FROM kcore; DROP VIEW kcore', ONE_QUERY],
])('a step refuses %s', async (sql, message) => {
  const { cwd } = workspace({ 'other.csv': 'a\n1\n' });
  const refusal = await query(sql.replace('DIR', cwd).replace('URL', url), { kcore }).catch((error) => error);
  expect(refusal).toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  expect(fs.readdirSync(cwd)).toEqual(['other.csv']);
  expect(connections).toBe(0);
});

test('the database refuses the same by itself, should a statement get past the check', async () => {
  const { cwd } = workspace({ 'mine.csv': 'a\n1\n', 'other.csv': 'a\n2\n' });
  const { connection, close } = await openDatabase(cwd, { memoryMb: 256, spillMb: 1 });
  onTestFinished(close);
  await connection.run(`SET custom_extension_repository = '${url}'; SET autoinstall_extension_repository = '${url}'`);
  await confine(connection, [path.join(cwd, 'mine.csv')]);
  expect((await connection.runAndReadAll(`FROM '${cwd}/mine.csv'`)).getRows()).toEqual([[1n]]);
  for (const sql of [
    `FROM read_csv('${cwd}/other.csv')`,
    `FROM read_csv('${cwd}/spill/../other.csv')`,
    `FROM read_csv('${url}/other.csv')`,
    `COPY (SELECT 1) TO '${cwd}/copy.csv'`,
    'INSTALL httpfs',
    `SELECT '127.0.0.1'::INET`,
    'SET enable_external_access = true',
    'SET lock_configuration = false',
    `SET memory_limit = '1TB'`,
  ]) {
    await expect(connection.run(sql), sql).rejects.toThrow(/disabled|locked|extension/);
  }
  expect(connections).toBe(0);
});

test('no setting shows the environment', async () => {
  vi.stubEnv('HTTP_PROXY', `${url}/from-the-environment`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { rows } = await query('SELECT name, setting FROM pg_settings', {});
  expect(rows).toContainEqual(['autoinstall_known_extensions', 'false']);
  expect(rows.join()).not.toContain('from-the-environment');
});

test.each([
  [
    'SELECT sum(i) FROM range(10000000000) t(i)',
    { memoryMb: 64, spillMb: 1, seconds: 0.2 },
    'did not finish in 0.2 seconds',
  ],
  ['FROM range(10000000)', { memoryMb: 16, spillMb: 1 }, 'needs more memory or disk'],
])('%s is stopped at a limit', async (sql, limits, message) => {
  await expect(withAnswer({}, sql, { ...limits, threads: 1 }, async () => {})).rejects.toThrow(message);
});

test('the map function runs no query', async () => {
  const step = findStep('sql.query');
  const { map } = step;
  onTestFinished(() => void Object.assign(step, { map }));
  refuseQueries();
  await expect(query('FROM kcore', { kcore })).rejects.toThrow('only in the SQL function');
});
