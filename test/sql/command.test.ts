import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { asAligned, asJson } from '../../cli/query/print.ts';
import { collect } from '../../functions/engine/read-ahead.ts';
import { withAnswer } from '../../functions/sql/query.ts';
import { workspace } from '../support/command.ts';

test('a result folder joins a side table, and wrong SQL is exit 2 with the tables', () => {
  const { cwd, graphstep } = workspace({
    'edges.txt': '007 7\n7 8\n8 007\nx y\n',
    'names.tsv.gz': gzipSync('id\tname\tage\n007\tBond, James\t40\n7\tSeven\t9\nx\tEx\t\n'),
  });
  // Neither a pattern nor a partition.
  const out = 'k=3/out[1]';
  expect(graphstep(['run', 'sssp', 'edges.txt', '--source', '007', '--out', out]).status).toBe(0);
  const sql = 'SELECT sssp.*, name, age + 1 AS next FROM sssp JOIN names ON id = vertex ORDER BY distance';
  expect(graphstep(['query', out, sql, '--table', 'names=names.tsv.gz'])).toMatchObject({
    status: 0,
    stdout: 'vertex,distance,parent,name,next\n007,0,,"Bond, James",41\n7,1,007,Seven,10\nx,Infinity,,Ex,\n',
  });

  const wrong = graphstep(['query', out, 'SELECT distanse FROM sssp']);
  expect(wrong).toMatchObject({ status: 2, stdout: '' });
  expect(wrong.stderr).toMatch(/"distanse" not found.*LINE 1: SELECT distanse.*sssp \(vertex, distance, parent\)/s);

  fs.rmSync(path.join(cwd, out, 'summary.json'));
  expect(graphstep(['query', out, 'FROM sssp'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('summary'),
  });
});

const printed = (format, sql) =>
  withAnswer({}, sql, { memoryMb: 256, spillMb: 1 }, async (answer) => (await collect(format(answer))).join(''));

test('JSON loses nothing', async () => {
  const sql = `SELECT '007' id, 9007199254740993 big, 5::BIGINT n, 'inf'::DOUBLE far, 1.5 half, true AS yes, NULL nil`;
  expect(JSON.parse(await printed(asJson, sql))).toEqual([
    { id: '007', big: '9007199254740993', n: 5, far: 'Infinity', half: 1.5, yes: true, nil: null },
  ]);
  expect(JSON.parse(await printed(asJson, 'FROM range(0)'))).toEqual([]);
  expect(JSON.parse(await printed(asJson, 'FROM range(5000)'))).toHaveLength(5000);
});

test('a terminal gets aligned columns, with no control characters, and is told of rows left out', async () => {
  const sql = `FROM (VALUES ('東京', 5), ('a' || chr(27), 1234)) t(vertex, n)`;
  expect(await printed(asAligned, sql)).toBe('vertex     n\n------  ----\n東京       5\na\\x1b   1234\n(2 rows)\n');
  expect(await printed(asAligned, 'FROM range(5000)')).toContain('999\n(the first 1,000 of 5,000 rows');
});
