/** Writes all that a Galaxy server needs: the tools with their tests' data, the tool panel, and example workflows. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InputError } from '../functions/engine/errors.ts';
import { requestFor } from '../runners/request.ts';
import { startJob } from '../runners/start-job.ts';
import { writeLabel } from './graph-dataset.ts';
import { SAMPLE_EDGES, SAMPLE_TABLE } from './samples.ts';
import { LAUNCHER, SAMPLE_GRAPH, toolboxXml, toolXml } from './tool-xml.ts';
import { idOf, toolNamed, toolNames } from './tools.ts';
import { EXAMPLES, workflowJson } from './workflows.ts';
import { WRITTEN_BY } from './xml.ts';

export const TOOLBOX_FILE = 'tool_conf.xml';
export const ALLOWLIST_FILE = 'sanitize_allowlist.txt';

const DATA_FILES = [SAMPLE_EDGES, SAMPLE_TABLE, 'page-links.txt', 'page-titles.csv'];
/** CloudFormation's rule, which also makes the name safe in a command. */
const STACK_NAME = /^[A-Za-z][A-Za-z0-9-]*$/;

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

function checkFolder(folder: string): void {
  const found = fs.statSync(folder, { throwIfNoEntry: false });
  if (!found || (found.isDirectory() && fs.readdirSync(folder).length === 0)) return;
  const toolbox = path.join(folder, TOOLBOX_FILE);
  if (found.isDirectory() && fs.existsSync(toolbox) && fs.readFileSync(toolbox, 'utf8').startsWith(WRITTEN_BY)) return;
  throw new InputError(`${folder} holds something that graphstep galaxy did not write. Name a new or empty folder.`);
}

async function writeSampleGraph(edges: string, folder: string): Promise<void> {
  const results = fs.mkdtempSync(path.join(os.tmpdir(), 'graphstep-galaxy-'));
  try {
    await startJob(await requestFor({ analyses: ['degrees'], options: { 'keep-graph': true } }), edges, results, {});
    fs.cpSync(path.join(results, 'graphs', 'input'), folder, { recursive: true });
    writeLabel(folder, { name: SAMPLE_EDGES });
  } finally {
    fs.rmSync(results, { recursive: true, force: true });
  }
}

/** `root` is the package's folder. Returns the number of tools. */
export async function writeTools(folder: string, root: string, stack?: string): Promise<number> {
  if (stack !== undefined && !STACK_NAME.test(stack)) {
    throw new InputError(`--stack must be a stack's name, of letters, digits and hyphens, not "${stack}".`);
  }
  checkFolder(folder);
  const tools = toolNames().map(toolNamed);
  const data = path.join(folder, 'tools', 'test-data');
  const write = (file: string, text: string, mode?: number): void =>
    fs.writeFileSync(path.join(folder, file), text, { mode });
  for (const each of [data, path.join(folder, 'workflows')]) fs.mkdirSync(each, { recursive: true });
  write(TOOLBOX_FILE, toolboxXml(tools));
  write(ALLOWLIST_FILE, tools.map(({ name }) => `${idOf(name)}\n`).join(''));
  const command = [process.execPath, path.join(root, 'bin', 'graphstep.js')].map(quoted).join(' ');
  write(`tools/${LAUNCHER}`, `#!/bin/sh\nexec ${command} "$@"\n`, 0o755);
  for (const tool of tools) write(`tools/${tool.name}.xml`, toolXml(tool, stack));
  for (const [name, example] of Object.entries(EXAMPLES)) write(`workflows/${name}.ga`, workflowJson(example, stack));
  for (const file of DATA_FILES) fs.copyFileSync(path.join(root, 'examples', file), path.join(data, file));
  await writeSampleGraph(path.join(data, SAMPLE_EDGES), path.join(data, SAMPLE_GRAPH));
  return tools.length;
}
