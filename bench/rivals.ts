/** What graphstep is compared with, and how each one's answer is checked against ours. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { summaryIn } from '../functions/delivery/download.ts';
import { GRAPHSTEP, workFolder } from './measure.ts';
import { pythonScript } from './python.ts';

export interface Rival {
  readonly name: string;
  readonly command: readonly string[];
  /** Throws unless its answer is that in our result folder. */
  check(ours: string, stdout: string): void;
}

/** A table of ours, and the column that is compared. */
export type Answer = readonly [analysis: string, column: string];

function readColumn(file: string, column: string): Map<string, string> {
  const [header, ...rows] = fs.readFileSync(file, 'utf8').trimEnd().split('\n');
  const at = header.split(',').indexOf(column);
  return new Map(rows.map((row) => row.split(',')).map((cells) => [cells[0], cells[at]]));
}

/** Theirs may have more vertices: the libraries take every number below the highest id for one. */
function compare([analysis, column]: Answer, folder: string, theirs: Map<string, string>, prefix = ''): void {
  const ours = readColumn(path.join(folder, `${analysis}.csv`), column);
  const theirValue = (vertex: string): number => {
    const value = theirs.get(vertex.slice(prefix.length));
    return value === 'inf' || Number(value) > 1e300 ? Infinity : Number(value);
  };
  if (analysis === 'components') {
    const pairs = new Set([...ours].map(([vertex, label]) => `${label} ${theirValue(vertex)}`));
    assert.equal(pairs.size, new Set(ours.values()).size, 'a component of ours is split in theirs');
    assert.equal(pairs.size, new Set([...ours.keys()].map(theirValue)).size, 'a component of theirs is split in ours');
  } else if (analysis === 'pagerank') {
    // Their extra vertices take a share of the rank, which scales all the others alike.
    const total = [...ours.keys()].reduce((sum, vertex) => sum + theirValue(vertex), 0);
    const error = [...ours].reduce((sum, [vertex, rank]) => sum + Math.abs(+rank - theirValue(vertex) / total), 0);
    assert.ok(error < 1e-4, `ranks differ by ${error} in all`);
  } else {
    for (const [vertex, value] of ours) {
      const other = theirValue(vertex);
      assert.ok(
        +value === other || Math.abs(+value - other) <= 1e-9 * +value,
        `${vertex}: ours ${value}, theirs ${other}`,
      );
    }
  }
}

export function libraries(answer: Answer, file: string, ...flags: string[]): Rival[] {
  const table = path.join(workFolder, 'theirs.csv');
  return ['NetworKit', 'igraph'].map((name) => ({
    name,
    command: [...pythonScript('libraries.py'), name, answer[0], file, table, ...flags],
    check: (ours) => compare(answer, ours, readColumn(table, 'value')),
  }));
}

/** Our own run with other arguments. `prefix` is what its ids have in front. */
export function variant(name: string, answer: Answer, args: readonly string[], prefix = ''): Rival {
  const folder = path.join(workFolder, 'variant');
  return {
    name,
    command: [...GRAPHSTEP, 'run', answer[0], ...args, '--out', folder],
    check: (ours) => compare(answer, folder, readColumn(path.join(ours, `${answer[0]}.csv`), answer[1]), prefix),
  };
}

/** A program that writes no table, but prints figures: `pattern` captures those that `figures` takes from our summary. */
export function program(
  name: string,
  command: readonly [string | undefined, ...string[]],
  pattern: RegExp,
  figures: (found: Record<string, unknown>) => unknown[],
): Rival[] {
  const check = (ours: string, stdout: string): void => {
    const [found] = Object.values(summaryIn(ours)?.analyses ?? {});
    assert.deepEqual(pattern.exec(stdout)?.slice(1), figures(found).map(String));
  };
  return command[0] === undefined ? [] : [{ name, command: command as readonly string[], check }];
}

/** GAP's `pr` prints its five highest ranks, on a scale of its own and with ties in any order. Our highest must be one. */
export function gapRanks(command: readonly [string | undefined, ...string[]]): Rival[] {
  const check = (ours: string, stdout: string): void => {
    const ranks = [...readColumn(path.join(ours, 'pagerank.csv'), 'rank')];
    const [highest] = ranks.reduce((best, row) => (+row[1] > +best[1] ? row : best));
    assert.match(stdout, new RegExp(`^${highest}:`, 'm'));
  };
  return command[0] === undefined ? [] : [{ name: 'GAP `pr`', command: command as readonly string[], check }];
}
