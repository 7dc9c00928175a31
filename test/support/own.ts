/** The examples of users' own analyses, and plain references for them. */
import path from 'node:path';
import { compileScript } from '../../functions/own/compile.ts';
import { loadAnalysis } from '../../functions/own/index.ts';
import { projectRoot } from './command.ts';

export const example = (name: string) => path.join(projectRoot, `examples/${name}.ts`);

export function loadExamples() {
  for (const name of ['hops', 'hits']) loadAnalysis(compileScript(example(name)));
}

type Row = readonly [source: string, target: string, weight?: number];

function arcsOf(rows: readonly Row[], directed: boolean) {
  const arcs = new Map<string, [string, string, number]>();
  for (const [a, b, weight] of rows.filter(([a, b]) => a !== b)) {
    for (const [u, v] of directed
      ? [[a, b]]
      : [
          [a, b],
          [b, a],
        ]) {
      arcs.set(`${u} ${v}`, [u, v, weight === undefined ? 1 : weight + (arcs.get(`${u} ${v}`)?.[2] ?? 0)]);
    }
  }
  return [...arcs.values()];
}

/** The hops to each vertex that the source reaches. */
export function hopsFrom(rows: readonly Row[], directed: boolean, source: string) {
  const arcs = arcsOf(rows, directed);
  const hops = new Map([[source, 0]]);
  for (const [u, count] of hops)
    for (const [from, to] of arcs) if (from === u && !hops.has(to)) hops.set(to, count + 1);
  return hops;
}

export function hitsOf(rows: readonly Row[], directed: boolean, iterations: number) {
  const arcs = arcsOf(rows, directed);
  const vertices = [...new Set(rows.flatMap((row) => row.slice(0, 2) as string[]))];
  const gather = (scores: Map<string, number>, from: 0 | 1, to: 0 | 1) => {
    const sums = new Map(vertices.map((v) => [v, 0]));
    for (const arc of arcs) sums.set(arc[to], sums.get(arc[to]) + arc[2] * scores.get(arc[from]));
    const total = [...sums.values()].reduce((a, b) => a + b) || 1;
    return new Map(vertices.map((v) => [v, sums.get(v) / total]));
  };
  let hub = new Map(vertices.map((v) => [v, 1]));
  let authority = hub;
  for (let i = 0; i < iterations; i++) {
    authority = gather(hub, 0, 1);
    hub = gather(authority, 1, 0);
  }
  return { hub, authority };
}
