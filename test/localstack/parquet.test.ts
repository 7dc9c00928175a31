import fs from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { askDuckDb } from '../support/duckdb.ts';
import { graphstep, putInInbox, scratchFolder, stack, upload } from './stack.ts';

const path = scratchFolder();

/** The table as it lies in the bucket: every object under its prefix, byte for byte. */
async function stored(run, table) {
  const folder = fs.mkdtempSync(path('parts-'));
  for (const { key } of await stack.store.list(`runs/${run}/${table}/`)) {
    fs.writeFileSync(`${folder}/${key.split('/').at(-1)}`, await stack.store.get(key));
  }
  return `read_parquet('${folder}/*')`;
}

function payments(...rows) {
  const columnData = ['payer', 'payee', 'amount'].map((name, at) => ({ name, data: rows.map((row) => row[at]) }));
  return new Uint8Array(parquetWriteBuffer({ columnData }));
}

test('a job file with a filter over a Parquet prefix writes Parquet, as does an update of its run', async () => {
  await putInInbox('data/payments/0.parquet', payments(['007', 'b', 150], ['b', 'c', 200.5]));
  await putInInbox('data/payments/1.parquet', payments(['x', 'y', 300], ['007', 'c', 5], ['c', 'z', 100]));
  const options = { source: '007', weight: 'amount', where: 'amount > 100', shards: 2, 'table-format': 'parquet' };
  const job = { input: 'data/payments/', analyses: ['sssp'], options };
  const { run } = await upload('payments.job.json', JSON.stringify(job));
  expect(await stack.follow(run)).toMatchObject({ state: 'done' });
  expect(await askDuckDb(`FROM ${await stored(run, 'sssp')} ORDER BY vertex`)).toEqual({
    types: ['VARCHAR', 'DOUBLE', 'VARCHAR'],
    rows: [
      ['007', 0, null],
      ['b', 150, '007'],
      ['c', 350.5, 'b'],
      ['x', Infinity, null],
      ['y', Infinity, null],
    ],
  });

  for (const args of [
    ['fetch', run, '--stack', stack.name, '--out', path('out')],
    ['update', path('out'), path('batch.txt', '+ c x 1\n')],
  ]) {
    const { code, stderr } = await graphstep(args);
    expect(code, stderr).toBe(0);
  }
  expect((await askDuckDb(`SELECT max(distance) FROM '${path('out/sssp.parquet')}'`)).rows).toEqual([[651.5]]);
});

test('the SQL function reads and writes Parquet', async () => {
  await putInInbox('data/path.txt', 'a b\nb c\n');
  const steps = [{ type: 'degrees' }, { type: 'query', sql: 'FROM vertices WHERE degree > 1' }];
  const job = { input: 'data/path.txt', workflow: { steps }, options: { 'table-format': 'parquet' } };
  const { run } = await upload('hubs.job.json', JSON.stringify(job));
  expect(await stack.follow(run)).toMatchObject({ state: 'done' });
  expect((await askDuckDb(`FROM ${await stored(run, 'query')}`)).rows).toEqual([['b', 2n]]);
});
