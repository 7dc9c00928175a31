import fs from 'node:fs';
import path from 'node:path/posix';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const inFunctions = (names: string) => names.split(' ').map((name) => `functions/${name}`);

/** From the ground up. Folders of one floor may import each other, short of a circle, except on the top floor. */
const FLOORS = [
  inFunctions('wasm'),
  inFunctions('engine'),
  inFunctions('graph'),
  inFunctions('program'),
  inFunctions('ingest tables results'),
  inFunctions('algorithms'),
  inFunctions('job workflow updates sql plan report generate held delivery own'),
  ['runners', 'functions/aws'],
  ['galaxy'],
  ['cli', 'lib', 'infra', 'functions/handlers'],
];

type Import = [from: string, to: string];

const root = fileURLToPath(new URL('..', import.meta.url));
const folderOf = (file: string) => /^(functions\/)?[^/]+/.exec(file)?.[0] ?? '';
const floorOf = (file: string) => FLOORS.findIndex((floor) => floor.includes(folderOf(file)));

function importsIn(file: string, source: string): Import[] {
  const found = source.matchAll(/\b(?:from|import)\s*\(?\s*['"`](\.[^'"`]*\.ts)['"`]/g);
  return [...found].map(([, target]) => [file, path.join(path.dirname(file), target)]);
}

function pointsUp([from, to]: Import) {
  const isAcrossTheTop = floorOf(to) === FLOORS.length - 1 && folderOf(to) !== folderOf(from);
  return floorOf(to) < 0 || floorOf(to) > floorOf(from) || isAcrossTheTop;
}

/**
 * An import counts between the two entries, files or folders, at which its ends' paths part. So any circle of files
 * is found, and any circle among the entries of one folder.
 */
function circlesIn(imports: Import[]) {
  const next = new Map<string, Set<string>>();
  for (const ends of imports) {
    const [from, to] = ends.map((file) => file.split('/'));
    const depth = from.findIndex((name, i) => name !== to[i]) + 1;
    const [a, b] = [from, to].map((names) => names.slice(0, depth).join('/'));
    if (depth > 0) next.set(a, (next.get(a) ?? new Set<string>()).add(b));
  }
  const circles: string[] = [];
  const done = new Set<string>();
  const visit = (entry: string, trail: string[]) => {
    if (trail.includes(entry)) circles.push([...trail.slice(trail.indexOf(entry)), entry].join(' > '));
    if (trail.includes(entry) || done.has(entry)) return;
    for (const other of next.get(entry) ?? []) visit(other, [...trail, entry]);
    done.add(entry);
  };
  for (const entry of next.keys()) visit(entry, []);
  return circles;
}

const files = ['functions', 'runners', 'galaxy', 'cli', 'lib', 'infra'].flatMap((top) =>
  fs
    .readdirSync(root + top, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${top}/${name.replaceAll('\\', '/')}`),
);
const imports = files.flatMap((file) => importsIn(file, fs.readFileSync(root + file, 'utf8')));

test('every folder has a floor', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => floorOf(file) < 0)).toEqual([]);
});

test('no import points up', () => {
  expect(imports.filter(pointsUp).map((ends) => ends.join(' > '))).toEqual([]);
});

test('no import closes a circle', () => {
  expect(circlesIn(imports)).toEqual([]);
});

test.each([
  "import type { A } from '../cli/a.ts';",
  "export * from '../cli/a.ts';",
  "import '../cli/a.ts';",
  "const a = await import('../cli/a.ts');",
  "type A = typeof import(\n'../cli/a.ts');",
])('%j counts as an import', (source) => {
  expect(importsIn('lib/b.ts', source).filter(pointsUp)).toEqual([['lib/b.ts', 'cli/a.ts']]);
});

test('folders can close a circle although their files do not', () => {
  const there: Import = ['x/a/1.ts', 'x/b/1.ts'];
  expect(circlesIn([there, ['x/b/2.ts', 'x/a/2.ts']])).toEqual(['x/a > x/b > x/a']);
  expect(circlesIn([there, ['x/b/2.ts', 'x/c.ts']])).toEqual([]);
});
