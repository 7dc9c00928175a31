/** Never run: `library-types.test.ts` compiles it. A line after `@ts-expect-error` must not compile. */
import {
  type AnalysisName,
  type AnalysisSettings,
  type FindingsOf,
  type OptionValue,
  type Result,
  type Row,
  runAnalyses,
  runWorkflow,
  type WorkflowSettings,
} from '../../lib/index.ts';

declare const text: string;
declare const value: OptionValue;
declare const record: Record<string, OptionValue>;
declare const settings: AnalysisSettings;
const [input, out] = ['edges.txt', 'out'];

export async function asWrittenForTheFirstRelease(given: WorkflowSettings, name: AnalysisName): Promise<unknown> {
  const cores: Result<{ kcore: FindingsOf<'kcore'> }> = await runAnalyses(['kcore'], { input, out, options: { k: 3 } });
  await runAnalyses<'kcore'>(['kcore'], settings);
  await runAnalyses(['kcore'], settings);
  await runAnalyses(text.split(','), { input, out, options: { k: 3, source: 'a' } });
  await runAnalyses([name, 'kcore'], { input, out, options: record });
  await runAnalyses(['kcore'], { input, out, options: record });
  await runAnalyses(['kcore'], { input, out, options: { [text]: value } });
  await runAnalyses(['kcore'], {
    input,
    out,
    options: { k: text, shards: value, directed: 'true', source: undefined },
  });
  await runAnalyses(['kcore', 'sssp'], { input, out, options: { k: '3', source: [1, 'b'], weight: 3, header: false } });
  await runAnalyses(['cliques'], { input, out, options: { k: 'all', method: 'pivot', columns: 'a,b' } });
  const wrapped = <Name extends AnalysisName>(names: Name[]) => runAnalyses(names, { input, out, options: { k: 2 } });
  const passed = <Name extends AnalysisName>(names: readonly Name[]) => runAnalyses(names, settings);
  const rows: Row[] = [];
  const result = await runAnalyses(['sssp', 'embed'], settings);
  for (const table of Object.keys(result.files)) for await (const row of result.rows(table)) rows.push(row);
  for await (const row of result.rows('sssp')) rows.push(row, { cell: row[text], other: row.source });
  const firstRow = async <Name extends AnalysisName>(one: Name) =>
    (await runAnalyses([one], settings)).rows(one).next();
  const paths: string[] = [settings.input, settings.out];
  return [
    cores.summary.analyses.kcore.maxCore,
    wrapped,
    passed,
    firstRow,
    paths,
    await runWorkflow('steps.json', given),
  ];
}

export async function checked(
  edges: AsyncIterable<{ source: string; target: string }>,
  pairs: number[][],
): Promise<void> {
  await runAnalyses(['kcore'], { input: edges, options: { 'table-format': 'parquet' } });
  await runAnalyses(['kcore'], { input: pairs });
  const { rows } = await runAnalyses(['pagerank', 'triangles'], { input: [['a', 'b', 2]] });
  for await (const { vertex, rank } of rows('pagerank')) [vertex, rank] satisfies [string, number];
  for await (const { v1 } of rows('triangles-list')) v1 satisfies string;
  // @ts-expect-error
  for await (const { vertex } of rows('pagerank')) vertex satisfies number;
  // @ts-expect-error
  rows('kcore');
  // @ts-expect-error
  await runAnalyses(['kcroe'], { input });
  // @ts-expect-error
  await runAnalyses(['kcore', 'PageRank'], { input });
  // @ts-expect-error
  await runAnalyses(['kcore'], { input, options: { kk: 3 } });
  // @ts-expect-error
  await runAnalyses(['kcore'], { input, options: { k: 3, source: 'a' } });
  // @ts-expect-error
  await runAnalyses(['degrees'], { input, options: { shards: 3, k: 2 } });
  // @ts-expect-error
  await runAnalyses(['kcore'], { input, options: { k: true } });
  // @ts-expect-error
  await runAnalyses(['kcore', 'sssp'], { input, options: { k: 'three', source: 'a' } });
  // @ts-expect-error
  await runAnalyses(['kcore'], { input, options: { 'table-format': 'xml' } });
  // @ts-expect-error
  await runAnalyses(['kcore'], { input: [{ from: 'a', to: 'b' }] });
  // @ts-expect-error
  await runAnalyses(['kcore'], {});
}
