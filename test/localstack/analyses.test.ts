import { beforeAll, expect, test } from 'vitest';
import {
  chainOfCliques,
  graphstep,
  localRows,
  readSummary,
  scratchFolder,
  stack,
  storedRows,
  upload,
} from './stack.ts';

const path = scratchFolder();
/** The last edges join vertices of different degrees, so that triangles cross between shards. */
const graph = `${chainOfCliques([3, 6, 3, 6])}0 4\n1 4\n2 4\n9 13\n10 13\n`;

beforeAll(async () => {
  const input = path('graph.txt', graph);
  const runs = { defaults: ['kcore,triangles,ktruss', input], cliques: ['cliques', input, '--k', '4', '--list'] };
  for (const [folder, args] of Object.entries(runs)) {
    const { code, stderr } = await graphstep(['run', ...args, '--out', path(folder)]);
    expect(code, stderr).toBe(0);
  }
});

/** Uploads the graph, checks the tables against those of an embedded run, and gives the run's analyses. */
async function analyse(key, tables) {
  const { run } = await upload(key, graph);
  expect(await stack.follow(run)).toMatchObject({ state: 'done' });
  for (const table of tables) {
    const expected = localRows(path(table.startsWith('cliques') ? 'cliques' : 'defaults'), table);
    expect(expected).not.toEqual([]);
    expect(await storedRows(run, table)).toEqual(expected);
  }
  return (await readSummary(run)).analyses;
}

// `crossing` is the figure of the trace which shows that the shards needed each other.
test.concurrent.each([
  { name: 'triangles', method: 'node-iterator', crossing: 'messageBytes' },
  { name: 'ktruss', method: 'peel', crossing: 'ghosts' },
  { name: 'ktruss', method: 'local', crossing: 'ghosts' },
  { name: 'cliques', method: 'extend', crossing: 'messageBytes', options: 'k=4/list=true/', lists: ['cliques-list'] },
])('$name by $method, from an upload on two shards, gives the embedded rows', async (job) => {
  const { name, method, crossing, options = '', lists = [] } = job;
  const analyses = await analyse(`${name}/method=${method}/shards=2/${options}graph.txt`, [name, ...lists]);
  expect(analyses[name]).toMatchObject({ method, shards: 2 });
  expect(analyses[name].trace.some((superstep) => superstep[crossing] > 0)).toBe(true);
});

test.concurrent('a file with no folder gets cores, triangles and trusses', async () => {
  const names = ['kcore', 'ktruss', 'triangles'];
  const analyses = await analyse('no-folder.txt', names);
  expect(Object.keys(analyses).sort()).toEqual(names);
  expect(analyses).toMatchObject({ kcore: { maxCore: 5 }, ktruss: { maxTruss: 6 }, triangles: { count: 47 } });
});
