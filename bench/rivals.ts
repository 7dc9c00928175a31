/** What graphstep is compared with, and how each one's answer is checked against ours. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { summaryIn } from '../functions/delivery/download.ts';
import { benchFolder, GRAPHSTEP, workFolder } from './measure.ts';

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

function librariesPython(): string {
  const venv = path.join(workFolder, 'venv');
  const python = path.join(venv, 'bin/python');
  if (!fs.existsSync(path.join(venv, 'installed'))) {
    execFileSync('python3', ['-m', 'venv', venv], { stdio: 'inherit' });
    execFileSync(python, ['-m', 'pip', 'install', '-q', '-r', path.join(benchFolder, 'requirements.txt')], {
      stdio: 'inherit',
    });
    fs.writeFileSync(path.join(venv, 'installed'), '');
  }
  return python;
}

export function libraries(answer: Answer, file: string, ...flags: string[]): Rival[] {
  const table = path.join(workFolder, 'theirs.csv');
  return ['NetworKit', 'igraph'].map((name) => ({
    name,
    command: [librariesPython(), path.join(benchFolder, 'libraries.py'), name, answer[0], file, table, ...flags],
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
