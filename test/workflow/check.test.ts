import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { analyses } from '../../functions/algorithms/registry.ts';
import { prepareRequest } from '../../functions/job/request.ts';
import { workflowSchema } from '../../functions/job/workflow-schema.ts';
import { checkWorkflow, switchesOf } from '../../functions/workflow/check.ts';
import { stepTypes } from '../../functions/workflow/steps/index.ts';

const readJson = (file: string) => JSON.parse(fs.readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8'));
const prepare = (workflow, options = {}, tables = {}) =>
  prepareRequest({ workflow, options, tables }, (file, isOwn) => `${isOwn ? 'beside' : 'here'}/${file}`);
const degrees = { type: 'degrees' };

describe('checking a workflow', () => {
  it.each([
    [[{ type: 'pagernk' }], 'Step 1 (pagernk): There is no type "pagernk". Did you mean pagerank? Choose from: kcore,'],
    [[{}], 'Step 1: It has no "type".'],
    [[degrees, 7], 'Step 2 must be an object'],
    [[degrees, degrees], 'Step 2 (degrees): The name "degrees" is taken.'],
    [[{ ...degrees, name: '../x' }], 'Step 1 (../x): A name is a lower-case letter'],
    [[{ ...degrees, name: 'graphs' }], 'The name "graphs" is reserved.'],
    [[{ type: 'kcore', kk: 3 }], 'Step 1 (kcore): "kk" means nothing here. Choose from: type, name,'],
    [[{ type: 'kcore', k: -1 }], 'Step 1 (kcore): "k" must be a whole number of at least 0, not -1.'],
    [[{ type: 'sssp' }], 'Step 1 (sssp): sssp needs a vertex to start from.'],
    [[{ type: 'triangles', method: 'peel' }], 'triangles has no method "peel". Choose from:'],
    [
      [
        { ...degrees, graph: 'later' },
        { type: 'simplify', name: 'later' },
      ],
      'No earlier step gives a graph named "later".',
    ],
    [[{ type: 'kcore' }, { ...degrees, graph: 'kcore' }], 'Step 2 (degrees): No earlier step gives a graph'],
    [[{ type: 'triangles' }, { type: 'cdf', table: 'triangles-list' }], '"triangles-list" is not in "tables"'],
    [[{ type: 'communities', seeds: 'seeds.csv' }], '"seeds.csv" is not in "tables", and no earlier step writes it.'],
    [[{ type: 'subgraph' }], 'Name a table in either "vertices" or "edges".'],
    [[{ type: 'coarsen' }], 'Name a table in "labels".'],
    [[{ ...degrees, keep: true }], 'It gives no graph to keep.'],
    [[{ type: 'kcore', weighted: true }], 'kcore makes no use of weights.'],
    [[{ type: 'generate', mu: 2 }], 'The model rmat has no option "mu".'],
    [[{ type: 'generate', a: 0.9 }], '"a", "b", "c" and "d" must add up to 1.'],
    [[degrees, { type: 'plot', table: 'degrees', y: 'degree' }], 'Only a scatter plot has a "y".'],
    [[{ type: 'query' }], 'Step 1 (query): Give either SQL or the name of a common query.'],
    [null, 'The workflow: It needs a list of "steps"'],
    [{ steps: [degrees], input: 'x' }, 'The workflow: "input" means nothing here.'],
    [{ steps: [degrees], options: 'x' }, '"options" must be an object.'],
    [{ steps: [degrees], options: { k: 3 } }, '--k is not an option of a whole workflow.'],
    [{ steps: [degrees], tables: { names: {} } }, 'Table "names": Give the name of its file'],
    [{ steps: [degrees], tables: { names: { file: 'n', header: 2 } } }, 'Table "names": "header" must be yes or no'],
    [{ steps: [{ type: 'generate' }], options: { 'keep-graph': true } }, 'The workflow takes no input'],
  ])('refuses %j', async (given, message) => {
    await expect(prepare(Array.isArray(given) ? { steps: given } : given)).rejects.toThrow(message);
  });

  it('lets flags and other files override the workflow, and looks only for the tables that it uses', async () => {
    const steps = ['a', 'b'].map((table) => ({ type: 'cdf', name: `of_${table}`, table }));
    const workflow = { options: { shards: 2, directed: true }, tables: { a: 'a.csv', b: 'b.csv', c: 'c.csv' }, steps };
    const { options, tables } = await prepare(workflow, { shards: 3 }, { b: 'other.csv' });
    expect([options, tables]).toEqual([
      { shards: 3, directed: true },
      { a: 'beside/a.csv', b: 'here/other.csv' },
    ]);
    await expect(prepare(workflow, {}, { d: 'd.csv' })).rejects.toThrow('There is no side table "d"');
  });

  it('builds a graph, and writes its edges, only if something wants them', () => {
    const { steps } = checkWorkflow({
      steps: [
        { type: 'kcore', k: 2 },
        { type: 'largest-component', name: 'taken' },
        { type: 'largest-component', name: 'last', graph: 'taken' },
      ],
    });
    const plans = steps.map(({ demands, isExported = false }) => `${demands.length > 0} ${isExported}`);
    expect(plans).toEqual(['false false', 'true false', 'true true']);
  });

  it("has a step for every analysis, none of whose options hides a step's own keys", () => {
    expect(stepTypes.map(({ name }) => name)).toEqual(expect.arrayContaining(analyses.map(({ name }) => name)));
    for (const type of stepTypes) {
      const own = ['type', 'name', 'description', 'graph', 'method', ...Object.keys(switchesOf(type).shape)];
      expect(Object.keys(type.options().shape).filter((key) => own.includes(key))).toEqual([]);
    }
  });
});

describe('the published schema', () => {
  const published = readJson('schema/workflow.schema.json');

  it('is current; if not, run: npm run schema', () => {
    expect(published).toEqual(workflowSchema());
  });

  it('accepts every example, and refuses what an editor should', () => {
    const schema = z.fromJSONSchema(published);
    const examples = fs
      .readdirSync(new URL('../../examples', import.meta.url))
      .filter((file) => file.endsWith('.json'));
    expect(examples).toHaveLength(5);
    for (const file of examples) schema.parse(readJson(`examples/${file}`));
    for (const step of [
      { type: 'nope' },
      { type: 'kcore', kk: 1 },
      { type: 'kcore', k: 1.5 },
      { ...degrees, name: 'A' },
    ]) {
      expect(schema.safeParse({ steps: [step] }).success).toBe(false);
    }
  });
});
