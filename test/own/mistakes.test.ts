import path from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../functions/engine/errors.ts';
import { resolveJob } from '../../functions/job/job.ts';
import { compileScript } from '../../functions/own/compile.ts';
import { checkScripts, loadAnalysis } from '../../functions/own/index.ts';
import { sampleGraph } from '../support/analyses.ts';
import { workspace } from '../support/command.ts';
import { FaultyRun } from '../support/faults.ts';
import { loadExamples } from '../support/own.ts';
import { readResults, runJob } from '../support/run-job.ts';

let count = 0;

/** Line 3 has the round, line 5 the analysis and line 6 its run. */
const source = ({ name = `trial${++count}`, rounds = '', round = '', more = '', run = 'await c.converge(r, null);' }) =>
  `import { defineAnalysis, defineRounds, field, option } from 'graphstep/program';
const r = defineRounds({ name: 'go', arcs: ['all'], fields: () => ({ shared: { x: field(Int32Array) } }), ${rounds}
  round(round: any) { ${round} } });
export default defineAnalysis({
  name: '${name}', description: 'a trial', ${more}
  async run(c) { ${run} } });`;

const compile = (text: string) => compileScript(path.join(workspace({ 'mine.ts': text }).cwd, 'mine.ts'));
const run = async (text: string, shards = 2) => runJob(loadAnalysis(compile(text)), 'a b\nb c\nc d\n', { shards });
const FOR_EVER = { round: 'round.values.x[0]++;' };

test.each([
  ['const a = ;', /mine\.ts does not compile\. .*mine\.ts:1:11: Unexpected/],
  ["import './gone.ts';", /does not compile.*Could not resolve ".\/gone.ts"/],
  ['export const a = 1;', /mine\.ts exports no analysis/],
  ['\nnull.a;', /mine\.ts:2, as it loaded: TypeError/],
  [source({ name: 'My Own' }), /in defineAnalysis: name: use lower-case/],
  [source({ rounds: 'untill: 1,' }), /in defineRounds: .*untill/],
  [source({ rounds: "ghosts: 'all'," }), /add until/],
  [source({ name: 'kcore' }), /"kcore" is taken by a built-in analysis/],
  [source({ name: 'triangles-list' }), /taken by a built-in analysis's tables/],
  [source({ name: 'query' }), /taken by a type of workflow step/],
  [source({ name: 'snapshots' }), /taken by graphstep itself/],
  [source({ name: 'export', rounds: "name: 'vertices'," }), /two steps are named "export.vertices"/],
  [`${source({})} defineRounds({ ...r });`, /two steps are named "trial\d+.go"/],
  [source({ more: "options: { shards: option.toggle('x') }," }), /--shards is graphstep's own/],
  [source({ more: "options: { maxHops: option.toggle('x') }," }), /options.maxHops: use lower-case/],
  [source({ rounds: 'fields: () => ({ own: { x: Int32Array } }),' }), /in the fields of go: own.x/],
  [source({ round: 'round.values.y[0] = 1;' }), /mine\.ts:3, in round 0 of go: TypeError/],
  [source({ round: "round.add('sum', 1);" }), /mine\.ts:3, .*no total "sum"/],
  [source({ round: 'return Promise.reject(1);' }), /may not be async/],
  [source({ run: "throw 'up';" }), /mine\.ts, in run\(\): up/],
  [source({ run: 'await c.converge(r, { most: Infinity });' }), /mine\.ts:6, .*travel as JSON/],
  [source({ run: 'await c.converge(defineRounds({ ...r }), null);' }), /top level/],
  [source({ run: "(await c.converge(r, null)).numbers('y');" }), /mine\.ts:6, .*no shared or own field "y"/],
  [source({ run: 'await c.writeTable({ x: [1] });' }), /must come from numbers/],
  [
    source({
      round: 'round.values.x.fill(99);',
      run: "await c.writeTable({ x: (await c.converge(r, null)).ids('x') });",
    }),
    /"x" holds 99, which is no vertex/,
  ],
  [source({ run: 'return { seconds: 1 };' }), /"seconds", which is graphstep's own/],
  [source({ run: "await c.locate(['z']).catch(() => []);" }), /^The id "z" is not a vertex/],
  [
    source({ ...FOR_EVER, run: 'await c.converge(r, null, { mostRounds: 5 });' }),
    /go has not converged after 5 rounds/,
  ],
])('mistake %# is refused clearly', async (text, message) => {
  const error = await run(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('rounds that never end are stopped on a lone shard too, which needs no more supersteps for them', () =>
  expect(run(source(FOR_EVER), 1)).rejects.toThrow('not converged after 10,000 rounds: shared values still change'));

test('two files may not give one name', () => {
  const scripts = ['', 'return;'].map((round) => compile(source({ name: 'twin', round })));
  expect(() => checkScripts(scripts)).toThrow(/"twin" is taken by .*mine\.ts/);
});

test('calls that overlap, or are not awaited, are taken in turn', async () => {
  const { tables } = await run(
    source({
      round: 'round.values.x.fill(round.args);',
      run: `const [a, b] = await Promise.all([c.converge(r, 1), c.converge(r, 2)]);
        c.writeTable({ a: a.numbers('x'), b: b.numbers('x') });`,
    }),
  );
  expect(Object.values(tables)[0].join(' ')).toBe('a,1,2 b,1,2 c,1,2 d,1,2');
});

test('a round that pauses goes on from its place', async () => {
  const round = `const v = round.place ?? 0;
    if (round.number > 0 || v >= round.shard.owned) return;
    round.values.x[v]++;
    round.pause(v + 1);`;
  const { tables } = await run(
    source({ round, run: "await c.writeTable({ x: (await c.converge(r, null)).numbers('x') });" }),
  );
  expect(Object.values(tables)[0].join(' ')).toBe('a,1 b,1 c,1 d,1');
});

test('a digest follows the code, and not its folder', () => {
  const [first, again, other] = ['', '', 'round.pause(1);'].map(
    (round) => compile(source({ name: 'same', round })).digest,
  );
  expect([again === first, other === first]).toEqual([true, false]);
});

test('a job is refused where its code is missing, or is another version', () => {
  loadExamples();
  const resolve = (name: string) => () => resolveJob({ analyses: [name], options: {}, own: { [name]: '0' } });
  expect(resolve('hits')).toThrow('another version');
  expect(resolve('absent')).toThrow('"absent" is not deployed');
});

test('tasks that fail are tried again', async () => {
  loadExamples();
  const options = { source: 'v0', shards: 3 };
  const faulty = new FaultyRun(1, true);
  await faulty.run('hops', sampleGraph, options, 900);
  expect(faulty.struck.killed).toBeGreaterThan(0);
  expect((await readResults(faulty.store, 'run')).tables).toEqual((await runJob('hops', sampleGraph, options)).tables);
});
