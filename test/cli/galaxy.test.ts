/** What can be asked without Galaxy. `npm run test:galaxy` asks the rest of a real one. */
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readOptions } from '../../functions/ingest/read/index.ts';
import { stepTypes } from '../../functions/workflow/steps/index.ts';
import { toolXml } from '../../galaxy/tool-xml.ts';
import { toolNamed, toolNames } from '../../galaxy/tools.ts';
import { workspace } from '../support/command.ts';

test('every step has a tool, with a field for each of its options', () => {
  const schemas = [['read', readOptions] as const, ...stepTypes.map((type) => [type.name, type.options()] as const)];
  expect(toolNames()).toEqual(schemas.map(([name]) => name));
  for (const [name, schema] of schemas) {
    const xml = toolXml(toolNamed(name));
    for (const option in schema.shape) expect(xml).toContain(`<param name="${option.replaceAll('-', '_')}" `);
  }
});

test("a command holds only Galaxy's own paths", () => {
  for (const name of toolNames()) {
    const command = /<command.*<\/command>/s.exec(toolXml(toolNamed(name), 'graphstep'))[0];
    expect(command.replace(/\$(__tool_directory__|form|graph\.extra_files_path|new_graph)\b/g, '')).not.toContain('$');
  }
});

test('an output that depends on an option is filtered by it, and a needed table is not optional', () => {
  expect(toolXml(toolNamed('triangles'))).toMatch(/name="table_list".*\n *<filter>options\['list'\]</);
  expect(toolXml(toolNamed('kcore'))).toMatch(/name="new_graph".*\n *<filter>options\['k'\] not in/);
  expect(toolXml(toolNamed('coarsen'))).toMatch(/name="labels" type="data" [^>]*optional="false"/);
});

test('a graph passes from one form to the next, kept, and under the name of its dataset', () => {
  const { cwd, graphstep, read, rows } = workspace({ '1.dat': "source,target\nO'Hara,$b\n$b,c\n" });
  const job = (folder: string, form: object, ...args: string[]) => {
    const next = workspace({ 'form.json': JSON.stringify(form) });
    fs.symlinkSync(next.cwd, path.join(cwd, folder));
    return next.graphstep(['galaxy-job', folder, 'form.json', ...args]);
  };
  const graph = path.join(cwd, 'graph');
  const reading = {
    file: { element_identifier: '../my __dq__edges__dq__.csv', source_path: path.join(cwd, '1.dat') },
    options: { directed: true, weight: null, vertex_file: { element_identifier: 'None', source_path: null } },
  };
  expect(job('read', reading, '--kept', graph).stdout).toMatch(/^3 vertices, 2 arcs/);
  fs.writeFileSync(path.join(cwd, '2.dat'), 'vertex\nalone\n');
  const listed = { vertex_file: { element_identifier: 'all.csv', source_path: path.join(cwd, '2.dat') } };
  const more = workspace({ 'form.json': JSON.stringify({ ...reading, options: listed }) });
  expect(more.graphstep('galaxy-job read form.json --kept graph').stdout).toMatch(/^4 vertices, 2 edges/);
  fs.rmSync(path.join(cwd, '1.dat'));
  expect(job('sssp', { options: { source: '$b\r\n' }, running: { shards: 2 } }, '--graph', graph).status).toBe(0);
  expect(rows('sssp/delivered/table')).toContainEqual(['c', '1', '$b']);
  expect(read('sssp/delivered/report')).toContain('<h1>my &#34;edges&#34;.csv</h1>');

  expect(job('kcore', {}, '--graph', cwd)).toMatchObject({ status: 2, stderr: expect.stringMatching(/is not one/) });
  const { status, stderr } = graphstep('galaxy .');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/did not write/)]);
});
