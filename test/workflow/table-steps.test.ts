import { describe, expect, test } from 'vitest';
import { runWorkflow } from '../support/run-workflow.ts';

const lines = (rows: string[][]) => rows.map((row) => row.join(' '));
const edges = 'a b\nb c\nc a\nc d\n';

describe('from-table', () => {
  const pay = 'payer,payee,amount,year\na,b,5,2023\na,b,100,2024\nb,a,7,2024\nb,c,1,2024\nc,,9,2024\nc,d,2,2023\n';
  const made = { name: 'net', type: 'from-table', table: 'pay', weight: 'amount' };

  test.each([1, 3])('takes only the rows that a query kept, on %i shards', async (shards) => {
    const steps = [
      { name: 'recent', type: 'query', sql: 'FROM pay WHERE year = 2024' },
      { ...made, table: 'recent', export: true },
      { type: 'sssp', graph: 'net', source: 'a' },
    ];
    const { tables, summary } = await runWorkflow(steps, { pay }, { shards, directed: true });
    expect(summary.input).toMatchObject({ name: 'pay', format: 'table' });
    expect(lines(tables.net)).toEqual(['a b 100', 'b a 7', 'b c 1']);
    expect(lines(tables.sssp)).toEqual(['a 0 ', 'b 100 a', 'c 101 b']);
    expect(summary.warnings).toEqual(['Step net: recent: left out 1 row with an empty source or target.']);
  });

  test('adds up repeated rows, and refuses weights that a later step cannot use', async () => {
    expect(lines((await runWorkflow([made], { pay })).tables.net)).toEqual(['a b 112', 'b c 1', 'c d 2']);
    const paths = [made, { type: 'sssp', graph: 'net', source: 'a' }];
    await expect(runWorkflow(paths, { pay: `${pay}d,e,-1,2024\n` })).rejects.toThrow(
      'Step net: pay: the amount from "d" to "e" is "-1", but a later step needs weights of 0 or more.',
    );
    await expect(runWorkflow([made], { pay: `${pay}d,e,,2024\n` })).rejects.toThrow('is empty, but a weight is');
  });
});

describe('subgraph with an indicator', () => {
  const run = async (step, list) => {
    const { tables, summary } = await runWorkflow([{ type: 'subgraph', ...step }], { edges, list });
    return [lines(tables.subgraph).join(), ...summary.warnings];
  };
  const flags = 'vertex,core\na,1\nb,1\nc,0\nd,0\n';

  test.each([
    [{ vertices: 'list' }, 'person,chosen\na,True\nb,True\nc,False\nd,False\n', ['a b']],
    [{ vertices: 'list', complement: true }, 'vertex,in\na,1\nb,1\nc,0\n', ['c d']],
    [{ vertices: 'list' }, 'My list\nMay\nperson,chosen\na,True\nb,True\nc,False\nd,False\n', ['a b']],
    [{ edges: 'list' }, 'source,target,x\na,b,no\nc,b,yes\nc,d,\n', ['b c']],
    [{ vertices: 'list', indicator: 'core' }, flags, ['a b']],
    [{ vertices: 'list', indicator: 'none' }, flags, ['a b,a c,b c,c d']],
    [{ vertices: 'list' }, flags, ['a b,a c,b c,c d', expect.stringContaining('Set "indicator" to "core"')]],
  ])('%j of %j', async (step, list, expected) => expect(await run(step, list)).toEqual(expected));

  test.each([
    ['Who,Choice\nperson,chosen\na,True\nb,True\nc,False\n', 'has "Choice" among the truth values'],
    ['chosen,person\n1,a\n0,b\n', 'the first column of list, "chosen", holds truth values, not ids'],
    ['person,chosen\na,no\nb,no\n', 'no row of list whose "chosen" is true has an id of the graph in "person"'],
  ])('refuses %j', (list, message) => expect(run({ vertices: 'list' }, list)).rejects.toThrow(message));

  test('refuses a cell that is no truth value', () =>
    expect(run({ vertices: 'list', indicator: 'core' }, `${flags}e,2\n`)).rejects.toThrow('list has "2" in core'));
});

test('info gives the columns, size and first rows of a table', async () => {
  const people = `id,age\n007,40\nx,\n${'y,1\n'.repeat(30)}`;
  const { tables, summary, store } = await runWorkflow([{ type: 'info', table: 'people' }], { edges, people });
  expect(lines(tables.info)).toEqual(['age integer 32', 'id text 32']);
  const { headline, preview } = summary.analyses.info;
  expect([headline, preview.rows.length, ...preview.rows.slice(0, 2)]).toEqual([
    '32 rows of 2 columns',
    20,
    ['007', 40],
    ['x', null],
  ]);
  expect(Buffer.from(await store.get('runs/run/report.html')).toString()).toContain('The first 20 of 32 rows');
  await expect(runWorkflow([{ type: 'info', table: 'people', graph: 'input' }], { edges, people })).rejects.toThrow(
    'either "graph" or "table"',
  );
});

test('the view of vertices joins the tables that list each once', async () => {
  const steps = [
    { type: 'kcore', k: 2 },
    { type: 'degrees' },
    { name: 'again', type: 'degrees' },
    { type: 'query', sql: 'FROM vertices' },
  ];
  const { tables, summary } = await runWorkflow(steps, { edges, tags: 'vertex,tag\na,x\na,y\n' });
  const names = summary.tables.query.columns.map(({ name }) => name);
  expect(names).toEqual(['vertex', 'core', 'component', 'degree', 'again_degree']);
  expect(lines(tables.query.map((row) => row.toSpliced(2, 1)))).toEqual(['a 2 2 2', 'b 2 2 2', 'c 2 3 3', 'd  1 1']);
});
