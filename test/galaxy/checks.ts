/** What is asked of a running Galaxy. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { runCommand } from '../../localstack/command.ts';
import { graphstep, programIn, root } from './install.ts';
import { call, type Galaxy } from './server.ts';

const MOST_JOB_SECONDS = 900;

const example = (name: string) => path.join(root, 'examples', name);
const linesOf = (text: string) => text.trim().split('\n');
const contentOf = (galaxy: Galaxy, { id }: { id: string }) => call(galaxy, `api/datasets/${id}/display`);

async function until<T>(what: string, look: () => Promise<T | false>): Promise<T> {
  for (const deadline = Date.now() + 1000 * MOST_JOB_SECONDS; Date.now() < deadline; await setTimeout(2000)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`${what} did not end.`);
}

async function finish(galaxy: Galaxy, history: string) {
  await until('A history', async () => {
    const jobs = await call(galaxy, `api/jobs?history_id=${history}`);
    const failed = jobs.find(({ state }) => state === 'error');
    if (failed) assert.fail(`${failed.tool_id}: ${(await call(galaxy, `api/jobs/${failed.id}?full=true`)).stderr}`);
    return jobs.every(({ state }) => state === 'ok');
  });
}

async function historyWith(galaxy: Galaxy, name: string, files: Record<string, string>) {
  const { id } = await call(galaxy, 'api/histories', { name });
  const elements = Object.entries(files).map(([file, text]) => ({ src: 'pasted', name: file, paste_content: text }));
  const targets = [{ destination: { type: 'hdas' }, elements: elements.map((each) => ({ ...each, ext: 'auto' })) }];
  const { outputs } = await call(galaxy, 'api/tools/fetch', { history_id: id, targets });
  await finish(galaxy, id);
  return { history: id as string, datasets: outputs.map((output) => ({ src: 'hda', id: output.id })) };
}

/** Returns the workflow's outputs by label. */
async function runExample(galaxy: Galaxy, name: string, files: string[]) {
  const workflow = JSON.parse(fs.readFileSync(path.join(galaxy.tools, 'workflows', `${name}.ga`), 'utf8'));
  const { id } = await call(galaxy, 'api/workflows', { workflow });
  const inEditor = await call(galaxy, `api/workflows/${id}/download?style=editor`);
  assert.deepEqual(inEditor.upgrade_messages, {});
  for (const step of Object.values<{ errors: unknown }>(inEditor.steps))
    assert.ok(!step.errors, JSON.stringify(step.errors));
  const texts = Object.fromEntries(files.map((file) => [file, fs.readFileSync(example(file), 'utf8')]));
  const { history, datasets } = await historyWith(galaxy, workflow.name, texts);
  const started = await call(galaxy, `api/workflows/${id}/invocations`, {
    history_id: history,
    inputs: { ...datasets },
  });
  const { outputs } = await until(name, async () => {
    const now = await call(galaxy, `api/invocations/${started.id}`);
    assert.notEqual(now.state, 'failed', JSON.stringify(now.messages));
    return /scheduled|completed/.test(now.state) && now;
  });
  await finish(galaxy, history);
  return outputs;
}

/** A table of the same job, run by the command. */
async function byCommand(galaxy: Galaxy, table: string, ...args: string[]) {
  const out = path.join(galaxy.tools, '..', `expected-${table}`);
  await runCommand(process.execPath, [graphstep, 'run', ...args, '--out', out]);
  return linesOf(fs.readFileSync(path.join(out, `${table}.csv`), 'utf8'));
}

export async function toolTestsPass({ url, key, tools }: Galaxy) {
  const toolIds = linesOf(fs.readFileSync(path.join(tools, 'sanitize_allowlist.txt'), 'utf8'));
  const args = [
    path.join(root, 'test/galaxy/tool_tests.py'),
    url,
    key,
    path.join(tools, 'tools/test-data'),
    ...toolIds,
  ];
  const [code] = await once(spawn(programIn('server', 'python'), args, { stdio: 'inherit' }), 'close');
  assert.equal(code, 0, "Some tools' tests failed.");
}

export async function communitiesAreCoarsened(galaxy: Galaxy) {
  const outputs = await runExample(galaxy, 'communities-coarsened', ['harbours.csv']);
  const expected = await byCommand(galaxy, 'communities', 'communities', example('harbours.csv'));
  assert.deepEqual(linesOf(await contentOf(galaxy, outputs.communities)).sort(), expected.toSorted());
  const communities = expected.slice(1).map((row) => row.split(',')[1]);
  const sizes = [...new Set(communities)].map(
    (name) => `${name},${communities.filter((each) => each === name).length}`,
  );
  const coarse = linesOf(await contentOf(galaxy, outputs['coarse vertices'])).slice(1);
  assert.deepEqual(coarse.map((row) => row.split(',', 2).join()).sort(), sizes.sort());
  assert.match(await contentOf(galaxy, outputs['coarse graph']), new RegExp(`coarsen: ${sizes.length} vertices`));
  assert.match(await contentOf(galaxy, outputs.report), /<h1>harbours\.csv<\/h1>.*kept graph/s);
}

export async function ranksAreNamed(galaxy: Galaxy) {
  const outputs = await runExample(galaxy, 'pagerank-with-names', ['page-links.txt', 'page-titles.csv']);
  const expected = await byCommand(galaxy, 'top_ten', example('top-pages.json'), example('page-links.txt'));
  assert.deepEqual(linesOf(await contentOf(galaxy, outputs['top ten'])).slice(1), expected.slice(1));
}

export async function textStaysText(galaxy: Galaxy) {
  const [vertex, name] = ["O'Hara; $HOME `date` #1 <b> & é", `it's "my" [#1].csv`];
  const { history, datasets } = await historyWith(galaxy, 'Text', { [name]: `source,target\n${vertex},b\nb,c\n` });
  const run = async (tool: string, inputs: object) => {
    const { outputs } = await call(galaxy, 'api/tools', { history_id: history, tool_id: `graphstep_${tool}`, inputs });
    await finish(galaxy, history);
    return Object.fromEntries(outputs.map((output) => [output.output_name, { src: 'hda', id: output.id }]));
  };
  const { new_graph: graph } = await run('read', { file: datasets[0] });
  const { table, report } = await run('sssp', { graph, 'options|source': vertex });
  assert.ok(linesOf(await contentOf(galaxy, table)).includes(`b,1,${vertex}`));
  assert.match(await contentOf(galaxy, report), /<h1>it&#39;s &#34;my&#34; \[#1\]\.csv<\/h1>/);
}
