import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { savedBy } from '../../functions/engine/contract.ts';
import { sequence } from '../../functions/graph/arrays.ts';
import { gatherIds, gatherValues } from '../../functions/graph/gather.ts';
import { idAt } from '../../functions/graph/ids.ts';
import { assembleGraph } from '../../functions/ingest/assemble.ts';
import { readInput } from '../../functions/ingest/read/index.ts';
import { joinLabels, joinNumbers, joinPairs, type LabelNames, type Pairs } from '../../functions/tables/join.ts';
import { readRows } from '../../functions/tables/rows.ts';
import { readSideFile } from '../../functions/tables/side-file.ts';
import { checkProperty, edgeLists, partitionOf, shardCounts, toText } from '../support/graphs.ts';
import { runProgram } from '../support/run-program.ts';

const at = (key: string) => ({ bucket: 'inputs', key });

function withFiles(files, body, settings = {}) {
  return runProgram(async (run) => {
    await run.once('put', async ({ store }) => {
      for (const [key, content] of Object.entries<string>(files)) await store.put(key, [Buffer.from(content)]);
    });
    Object.assign(run, { settings: { ...run.settings, ...settings } });
    return body(run);
  });
}

function readSide(content, options = {}, settings = {}) {
  const files = typeof content === 'string' || Buffer.isBuffer(content) ? { side: content } : content;
  const read = async (run) => {
    const table = await readSideFile(run, at('side'), options);
    const rows = await run.once('rows', async (reader) => {
      const all: string[][] = [];
      for await (const part of readRows(reader, table))
        while (part.next()) all.push(table.columns.map((_, c) => part.text(c)));
      return all;
    });
    expect(table.rows).toBe(rows.length);
    return { columns: table.columns.map(({ name, type }) => `${name}:${type}`).join(' '), rows, parts: table.parts };
  };
  return withFiles(files, read, settings);
}

describe('side files', () => {
  it.each([
    ['id,name\n1,Ada\n2,Bo\n', 'id:text name:text', 2],
    ['vertex,label\na,red\nb,blue\n', 'vertex:text label:text', 2],
    ['a,red\nb,blue\nc,red\n', 'column1:text column2:text', 3],
    ['1 5\n2 5\n3 -7', 'column1:text column2:integer', 3],
    ['ada\nbo\nNew York\ncy\n', 'column1:text', 4],
    ['vertex\r\nada\r\nbo\r\n', 'vertex:text', 2],
    ['# a note\nport\n1\n2\n', 'port:text', 2],
    [
      'node;zip;size;x;parent_id\na;007;3;1.5;4\nb;12;;2e-3;5\n',
      'node:text zip:text size:integer x:real parent_id:text',
      2,
    ],
    ['id,n,n,\n1,2,3\n', 'id:text n:integer n_3:integer', 1],
    ['vertex,team,score\nAda,red,#N/A\nBo,red,2\nCy,blue,3\n', 'vertex:text team:text score:text', 3],
    ['Scores\n\nvertex,score\n1,2\n2,3\n3,4\n4,5\n', 'vertex:text score:integer', 4],
    ['```csv\nname,keep\na,true\nb,false\n```\n', 'name:text keep:text', 3],
    ['user1,art,law\nuser2,sport\nuser3,law\n', 'column1:text column2:text column3:text', 3],
    ['gene1,score\ngene5,0.3\ngene7,0.4\n', 'gene1:text score:real', 2],
    ['', 'column1:text', 0],
  ])('reads %j', async (text, columns, rows) => {
    const read = await readSide(text);
    expect([read.columns, read.rows.length]).toEqual([columns, rows]);
  });

  it('keeps cells exact, through quotes, gzip and Windows-1252', async () => {
    const text = 'id,name\n007,"Smith, ""Al""\nJr"\n8," x"\n9,\n10,café\n';
    const rows = [
      ['007', 'Smith, "Al"\nJr'],
      ['8', ' x'],
      ['9', ''],
      ['10', 'café'],
    ];
    expect((await readSide(gzipSync(text))).rows).toEqual(rows);
    expect((await readSide(Buffer.from(text, 'latin1'))).rows).toEqual(rows);
  });

  it('reads a folder, and goes on when time runs short', async () => {
    const long = Array.from({ length: 3000 }, (_, i) => `${i},${'x'.repeat(1500)}\n`).join('');
    const files = { 'side/a.csv': `id,note\n${long}`, 'side/b.csv': 'id,note\nb,y\n', 'side/c.csv': 'c,z\n' };
    const { rows, parts } = await readSide(files, {}, { workerSeconds: 0 });
    expect(rows.map(([id]) => id)).toEqual([...Array(3000).keys(), 'b', 'c'].map(String));
    expect(parts.length).toBeGreaterThan(3);
  });

  it('widens a table without a header to its longest row, wherever that is', async () => {
    const { columns, rows } = await readSide(`1 2 3\n${'4 5\n'.repeat(600)}6 7 8 9\n2 1\n`);
    expect(columns).toBe('column1:text column2:integer column3:integer column4:integer');
    expect([rows.length, ...[0, 601, 602].map((row) => rows[row].join())]).toEqual([603, '1,2,3,', '6,7,8,9', '2,1,,']);
  });

  it('refuses a row with too many cells', async () => {
    await expect(readSide('id,name\n1,Ada\n2,Smith, Al\n')).rejects.toThrow('side, line 3: the row has 3 cells, not 2');
  });
});

function joining(edges, side: string, shards: number, body) {
  const program = async (run) => {
    const wants = { weights: 'never', nonNegative: false, direction: false } as const;
    const { pieces } = await readInput(run, at('edges'), {}, wants);
    const { graph } = await assembleGraph(run, pieces, { weights: [], keep: false });
    const all = sequence(0, graph.vertices);
    const ids = await run.once('ids', async (reader) => {
      const list = await gatherIds(reader, graph, all);
      return [...all].map((v) => idAt(list, v));
    });
    const values = (of) => run.once('values', async (reader) => [...(await gatherValues(reader, of, all))]);
    const saved = <T extends object>(of, rows: (state: T) => unknown[]) =>
      run.once('saved', async (reader) =>
        (await Promise.all(of.keys.map((_, s) => reader.read(savedBy(of, s))))).flatMap(rows),
      );
    return body({ run, graph, table: await readSideFile(run, at('side')), ids, values, saved });
  };
  return withFiles({ edges: toText(edges), side }, program, { shards });
}

describe('joins', () => {
  it('give each vertex its number and its label', () =>
    checkProperty(
      fc.asyncProperty(edgeLists(), shardCounts, async (edges, shards) => {
        const listed = [...new Set(edges.flat())].filter((_, i) => i % 4 !== 3);
        const rows = listed.map((id, i) => [id, i / 4, ['red', '7', '07'][i % 3]] as const);
        const side = ['vertex,x,team', ...rows, rows[0], 'nobody,1,green', ''].join('\n');
        await joining(edges, side, shards, async ({ run, graph, table, ids, values, saved }) => {
          const numbers = await joinNumbers(run, graph, table, { absent: -1 });
          expect(await values(numbers.values)).toEqual(ids.map((id) => rows.find((row) => row[0] === id)?.[1] ?? -1));
          expect([numbers.listed, numbers.unknown]).toEqual([rows.length, 1]);
          expect(run.warnings).toEqual([
            expect.stringContaining('1 row names an id that the graph does not have, such as "nobody"'),
          ]);

          const joined = await joinLabels(run, graph, table, { column: 'team' });
          const labels: number[] = await values(joined.values);
          const names = new Map<number, string>(
            await saved(joined.names, (own: LabelNames) => [...own.labels].map((label, i) => [label, idAt(own, i)])),
          );
          const expected = ids.map((id) => rows.find((row) => row[0] === id)?.[2]);
          expect(labels.map((label) => names.get(label))).toEqual(expected);
          expect(labels).toEqual(expected.map((team) => (team ? expected.lastIndexOf(team) : -1)));
          expect(joined.count).toBe(partitionOf(rows.map(([id, , team]) => [id, team])).length);
        });
      }),
      5,
    ));

  it('deliver pairs in order to the owner of the first', () =>
    checkProperty(
      fc.asyncProperty(edgeLists(), shardCounts, fc.boolean(), async (edges, shards, isUnordered) => {
        const side = toText([...edges, ['nobody', edges[0][0]], [edges[0][0], 'nobody']]);
        await joining(edges, side, shards, async ({ run, graph, table, ids, saved }) => {
          const joined = await joinPairs(run, graph, table, { isUnordered });
          const numbered = edges.map((edge) => edge.map((id) => ids.indexOf(id)));
          if (isUnordered) for (const pair of numbered) pair.sort((a, b) => a - b);
          const pairs = await saved(joined.saved, (own: Pairs) => [...own.firsts].map((u, i) => [u, own.seconds[i]]));
          expect(pairs).toEqual(numbered.sort((a, b) => a[0] - b[0] || a[1] - b[1]));
          expect([joined.rows, joined.unknown]).toEqual([edges.length, 2]);
        });
      }),
      5,
    ));

  it.each([
    [joinNumbers, 'vertex,x\na,1\nb,tall\n', 'side: the x of "b" is "tall", which is not a number.'],
    [joinNumbers, 'vertex,x\na,1\na,2\n', 'side gives "a" two different values.'],
    [joinLabels, 'vertex,x\na,red\na,blue\n', 'side gives "a" two different values.'],
    [joinLabels, 'vertex\na\n', 'side has no column 2. It has: vertex.'],
  ])('refuse a bad table (%#)', async (join, side, message) => {
    await expect(joining([['a', 'b']], side, 2, ({ run, graph, table }) => join(run, graph, table))).rejects.toThrow(
      message,
    );
  });
});
