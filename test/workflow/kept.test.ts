import fs from 'node:fs';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { runJob } from '../support/run-job.ts';
import { keptFiles, runWorkflow } from '../support/run-workflow.ts';

const MANIFEST = 'kept/graphstep-graph.json';
/** Kept with --directed from the rows a b 2, a b 0.5, b 007 1, 007 a 4, 7 a 1. Never make it again. */
const stored = unzipSync(fs.readFileSync(new URL('format-1.zip', import.meta.url)));
const part = Object.keys(stored).find((name) => name !== MANIFEST) as string;
const manifest = Buffer.from(stored[MANIFEST]).toString();

describe('kept graphs', () => {
  it.each(['kept/', MANIFEST])('of format 1 still open, as %s', async (key) => {
    const { tables, summary } = await runJob('sssp,simplify', stored, { source: 'a', shards: 2 }, { key });
    expect(tables.sssp.join(' ')).toBe('007,1.5,b 7,Infinity, a,0, b,0.5,a');
    expect(tables.simplify.map((row) => row.slice(0, 3)).join(' ')).toBe('007,a,4 7,a,1 a,b,2.5 b,007,1');
    expect(summary.graph).toMatchObject({ vertices: 4, edges: 4, rows: 5 });
  });

  it.each([
    [{ [MANIFEST]: manifest.replace('"format":1', '"format":3') }, {}, 'was written by a newer graphstep'],
    [{ [MANIFEST]: manifest.slice(0, 99) }, {}, 'has a damaged graphstep-graph.json'],
    [{ [MANIFEST]: manifest.replace('"higher":1', '"higher":2') }, {}, 'has a damaged graphstep-graph.json'],
    [{ [part]: stored[part].subarray(0, stored[part].length / 2) }, {}, 'The kept graph is damaged'],
    [{}, { undirected: true }, 'is a kept graph that is directed, so --undirected cannot apply'],
    [{}, { delimiter: 'tab' }, 'so --delimiter cannot apply'],
  ])('are refused when they cannot be used (%#)', async (changed, options, message) => {
    await expect(runJob('simplify', { ...stored, ...changed }, options, { key: 'kept/' })).rejects.toThrow(message);
  });

  it("can be a step's, and are checked for negative weights when they are used", async () => {
    const edges = 'source target weight\na b -1\nb c 2\nx y 1\n';
    const { store, summary } = await runWorkflow([{ type: 'largest-component', name: 'main', keep: true }], { edges });
    const kept = { vertices: 3, edges: 2, directed: false, weighted: true, location: 'graphs/main/' };
    expect(summary.graphs).toEqual({ main: kept });
    const from = (step) => runWorkflow([step], keptFiles(store, 'main'), {}, { key: 'kept/' });
    await expect(from({ type: 'sssp', source: 'a' })).rejects.toThrow('has negative weights');
    const { tables } = await from({ type: 'sssp', source: 'a', weighted: false });
    expect(tables.sssp.join(' ')).toBe('a,0, b,1,a c,2,b');
  });
});
