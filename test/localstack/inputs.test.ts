import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { graphstep, inbox, putInInbox, readSummary, scratchFolder, stack, upload } from './stack.ts';

const path = scratchFolder();
const [sources, targets] = [
  ['Zürich', 'a, "b"', 'two\nlines', 'Zürich'],
  ['a, "b"', 'two\nlines', 'Zürich', 'tail'],
];
const quoted = (id: string) => `"${id.replaceAll('"', '""')}"`;
const rows = sources.map((source, i) => `${quoted(source)};${quoted(targets[i])}\r\n`);
const csv = (some = rows) => `From;To\r\n${some.join('')}`;
const columnData = Object.entries({ src: sources, dst: targets }).map(([name, data]) => ({ name, data }));

function expectTheGraph({ graph, analyses }) {
  expect(graph).toMatchObject({ vertices: 4, edges: 4, rows: 4 });
  expect(Object.fromEntries(analyses.kcore.top.map(({ vertex, value }) => [vertex, value]))).toEqual({
    Zürich: 2,
    'a, "b"': 2,
    'two\nlines': 2,
    tail: 1,
  });
}

test.concurrent.each([
  [
    'a zip of UTF-16 with quoted line breaks',
    'routes.zip',
    zipSync({ 'routes.csv': Buffer.from(`\ufeff${csv()}`, 'utf16le') }),
  ],
  ['Parquet', 'routes.parquet', new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 2 }))],
])('the functions read %s in several pieces', async (_, name, body) => {
  const { run } = await upload(`kcore/shards=2/${name}`, body);
  expect(await stack.follow(run)).toMatchObject({ state: 'done' });
  expectTheGraph(await readSummary(run));
});

test.concurrent('an embedded run, and a plan, read a prefix of parts in S3', async () => {
  const parts = { _SUCCESS: '', 'part-0.csv': csv(rows.slice(0, 2)), 'part-1.csv.gz': gzipSync(csv(rows.slice(2))) };
  for (const [name, body] of Object.entries(parts)) await putInInbox(`data/routes/${name}`, body);
  const input = `s3://${inbox}/data/routes/`;
  const ran = await graphstep(['run', 'kcore', input, '--shards', '5', '--out', path('out'), '--json']);
  expect(ran.code, ran.stderr).toBe(0);
  expectTheGraph(JSON.parse(ran.stdout));
  const planned = await graphstep(['plan', 'kcore', input, '--stack', stack.name, '--json']);
  expect(planned.code, planned.stderr).toBe(0);
  expect(JSON.parse(planned.stdout).stages).toHaveLength(2);
});
