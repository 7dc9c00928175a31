import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormulaFilter } from '../../functions/delivery/formulas.ts';
import { csvField } from '../../functions/results/csv-writer.ts';
import { checkProperty } from '../support/graphs.ts';
import { parseCsv } from '../support/run-job.ts';

const columns = [
  { name: 'vertex', type: 'text' },
  { name: 'distance', type: 'real' },
  { name: 'parent', type: 'text' },
  { name: 'rank', type: 'real' },
] as const;
const formulas = ['=1+1', '+a', '-2+3', '@SUM(1,2)', '\t=1', '\rx', '  =1', '＝1', '=HYPERLINK("a\n","b")'];
const harmless = ['a', '', '-5', '+4.5', 'a-b', 'a,=b', 'a\n=b', '"=', 'Ａ', '<script>', 'a @b'];

test('neutralises the formulas in text columns and nothing else, wherever the chunks are cut', async () => {
  const id = fc.constantFrom(...formulas, ...harmless);
  const tables = fc.array(fc.tuple(id, fc.constant('-1e-7'), id, fc.constant('-Infinity')));
  const property = fc.asyncProperty(tables, fc.integer({ min: 1, max: 90 }), async (rows, chunkBytes) => {
    const csv = Buffer.from(rows.map((row) => `${row.map(csvField).join(',')}\n`).join(''));
    for (const neutralise of [false, true]) {
      const filter = new FormulaFilter(columns, neutralise);
      const output = [];
      for (let at = 0; at < csv.length; at += chunkBytes) output.push(filter.push(csv.subarray(at, at + chunkBytes)));
      const safe = (cell) => (neutralise && formulas.includes(cell) ? `'${cell}` : cell);
      expect(parseCsv(Buffer.concat(output).toString())).toEqual(rows.map((row) => row.map(safe)));
      expect(filter.count).toBe(rows.flat().filter((cell) => formulas.includes(cell)).length);
    }
  });
  await checkProperty(property, 200);
});

test('names the table, an example and the option', () => {
  const filter = new FormulaFilter(columns);
  filter.push(Buffer.from('vertex,distance,parent,rank\na,-1,b,2\n'));
  expect(filter.warning('sssp.csv')).toBeUndefined();
  filter.push(Buffer.from('=1+1,0,,2\n'));
  expect(filter.warning('sssp.csv')).toMatch(/1 cell in sssp\.csv, such as "=1\+1".*--spreadsheet-safe/);
});
