import { describe, expect, test } from 'vitest';
import { runJob } from '../support/run-job.ts';
import { keptFiles, runWorkflow } from '../support/run-workflow.ts';

const ROWS = 'a,b,2\nb,c,3\nc,a,5\nc,d,1\n';
const PLAIN = 'a b\nb c\nc a\nc d\n';
const WEIGHTED = `source,target,weight\n${ROWS}`;
const SNAP = '# Directed graph (each unordered pair of nodes is saved once): x.txt\n# Nodes: 3 Edges: 2\n1\t2\n2\t3\n';

const warningsOf = async (analyses: string, input: string, options = {}) =>
  (await runJob(analyses, input, options)).summary.warnings;

describe('a default that changes the answer warns', () => {
  test.each([
    ['SNAP', SNAP],
    ['Neo4j', ':START_ID,:END_ID,:TYPE\na,b,L\nb,c,L\n'],
    ['Neptune', '~id,~from,~to,~label\ne1,a,b,L\ne2,b,c,L\n'],
  ])('of the direction that a %s file states', async (_, input) => {
    const { summary } = await runJob('kcore,pagerank,degrees', input);
    expect(summary.warnings).toEqual([expect.stringMatching(/for degrees and pagerank\. Give --directed/)]);
    expect(summary.input.directed).toBe(false);
    for (const options of [{ directed: true }, { undirected: true }])
      expect(await warningsOf('pagerank', input, options)).toEqual([]);
    expect(await warningsOf('kcore', input)).toEqual([]);
  });

  test.each([
    ['a header', WEIGHTED, 'weight'],
    ['a header with a unit', `from,to,Distance (km)\n${ROWS}`, '"Distance (km)"'],
    ['dictionaries', "1 2 {'weight': 3}\n2 3 {'weight': 4}\n", 'weight'],
    ['Matrix Market', '%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 2 4\n', 'weight'],
    ['DIMACS', 'p sp 3 2\na 1 2 7\na 2 3 9\n', 'weight'],
    ['KONECT', '% sym posweighted\n1 2 7\n2 3 9\n', 'weight'],
  ])('of the weights named by %s, with a remedy that works', async (_, input, column) => {
    expect(await warningsOf('pagerank', input)).toEqual([expect.stringContaining(`Give --weight ${column} to use`)]);
    const { summary } = await runJob('pagerank', input, { weight: column.replaceAll('"', '') });
    expect([summary.warnings, summary.input.weighted]).toEqual([[], true]);
    expect(await warningsOf('pagerank', input, { weight: 'none' })).toEqual([]);
    expect(await warningsOf('kcore,simplify', input)).toEqual([]);
  });

  test('of weights that only another analysis of the run uses', async () => {
    expect(await warningsOf('sssp,pagerank', WEIGHTED, { source: 'a' })).toEqual([
      'edges.txt has weights, which pagerank can use but will ignore. Give --weight weight to use them.',
    ]);
  });
});

test.each([
  ['kcore', { weight: 'weight' }, '--weight does nothing for kcore, which ignores weights.'],
  ['kcore,ktruss', { directed: true }, '--directed does nothing for kcore and ktruss, which ignore direction.'],
  ['components', { directed: true }, 'the components are weak ones'],
  ['kcore', { decimal: 'comma' }, '--decimal does nothing'],
  ['triangles,rectangles', { 'list-limit': 5 }, '--list-limit does nothing without --list.'],
  ['cliques', { k: 3, seed: 2 }, '--seed does nothing without --sample.'],
  ['maximal-cliques', { maximum: true, list: true }, '--list does nothing with --maximum'],
  ['links', { method: 'jaccard', dimensions: 8 }, '--dimensions does nothing with --method jaccard.'],
  ['embed', { weight: 'none', dimensions: 2, rate: 1 }, '--rate does nothing without --method vcne.'],
  ['triangles', { method: 'cohen,edge-local' }, '--method edge-local does nothing'],
])('%s warns that an option of %j is idle', async (analyses, options, warning) => {
  expect(await warningsOf(analyses, WEIGHTED, options)).toEqual([expect.stringContaining(warning)]);
});

test.each([
  ['pagerank', PLAIN, {}],
  ['pagerank', '1 2 7\n2 3 9\n', {}],
  ['pagerank', SNAP.replace('Directed', 'Undirected'), {}],
  ['kcore', WEIGHTED, { weight: 'none', undirected: true }],
  ['kcore,pagerank', WEIGHTED, { weight: 'weight', directed: true }],
  ['kcore', WEIGHTED, { weight: 'weight', directed: true, 'keep-graph': true }],
  ['cliques,communities', PLAIN, { k: 3, seed: 2 }],
  ['sphere,links', PLAIN, { radius: 2 }],
])('%s is quiet on %j with %j', async (analyses, input, options) => {
  expect(await warningsOf(analyses, input, options)).toEqual([]);
});

test.each([
  [{ type: 'pagerank' }, SNAP, {}, ['undirected for the workflow. Give --directed']],
  [{ type: 'pagerank' }, WEIGHTED, {}, ['Give --weight weight']],
  [{ type: 'pagerank', weighted: true }, WEIGHTED, {}, []],
  [{ type: 'pagerank', weighted: false }, WEIGHTED, {}, []],
  [{ type: 'kcore' }, SNAP, {}, []],
  [{ type: 'kcore' }, WEIGHTED, { weight: 'weight' }, ['--weight does nothing for this workflow']],
  [{ type: 'cliques', k: 3, seed: 1 }, PLAIN, {}, ['Step cliques: "seed" does nothing without "sample".']],
])('the step %j on %j with %j warns of %j', async (step, edges, options, warnings) => {
  const { summary } = await runWorkflow([step], { edges }, options);
  expect(summary.warnings).toEqual(warnings.map((warning) => expect.stringContaining(warning)));
});

test('a kept graph warns of weights that it was not told to use', async () => {
  const { store } = await runJob('kcore', WEIGHTED, { 'keep-graph': true });
  const { summary } = await runJob('pagerank', keptFiles(store, 'input'), {}, { key: 'kept/' });
  expect(summary.warnings).toEqual([expect.stringContaining('Give --weight weight')]);
});
