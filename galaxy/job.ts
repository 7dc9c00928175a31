/** Runs a tool's form, in the folder that Galaxy made for the job, and leaves its outputs where the tool says they are. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../functions/engine/errors.ts';
import { resultsPrefix } from '../functions/engine/keys.ts';
import type { KeptGraph, KeptGraphs } from '../functions/held/kept-graph.ts';
import { REPORT_FILE } from '../functions/report/index.ts';
import { describeSize } from '../functions/results/size.ts';
import type { Summary } from '../functions/results/summary.ts';
import { INPUT, type Workflow } from '../functions/workflow/format.ts';
import { isInS3 } from '../runners/destination.ts';
import { connect } from '../runners/on-stack.ts';
import { inputFor, requestFor } from '../runners/request.ts';
import { startJob } from '../runners/start-job.ts';
import { type Field, optionFrom, underscored } from './fields.ts';
import { readLabel, writeLabel } from './graph-dataset.ts';
import type { Values } from './samples.ts';
import { DELIVERED, EMBEDDED } from './tool-xml.ts';
import { READ, runFields, type Tool, toolNamed, toolNames } from './tools.ts';

/** As Galaxy describes one. A field that was left empty has no path. */
interface Dataset {
  readonly element_identifier: string;
  readonly source_path: string | null;
}

interface Form {
  readonly file?: Dataset | null;
  readonly address?: string | null;
  readonly tables?: readonly { readonly name: string; readonly file: Dataset }[];
  readonly options?: Values;
  readonly running?: Values;
  readonly place?: string;
}

export interface JobPlaces {
  /** The stack that the tools were written for. Without one, nothing in S3 is read. */
  readonly stack?: string;
  /** The folder of the graph that it takes. */
  readonly graph?: string;
  /** The folder for the graph that it gives, and the file that says what that is. */
  readonly kept?: string;
  readonly note?: string;
}

interface Source {
  readonly name: string;
  readonly location?: string;
}

const RESULTS = 'results';
/** Of a file's name, in characters that may each take four bytes. */
const LONGEST_NAME = 60;

/** Galaxy names its files by number. Under a link with the dataset's name, reports and messages use that. */
function linkAs(name: string, target: string, folder: string): string {
  const plain = [...name.replace(/[/\\\p{Cc}]/gu, ' ').replace(/^[._ ]+/, '')].slice(-LONGEST_NAME).join('');
  const link = path.join(folder, plain || 'data');
  fs.mkdirSync(folder, { recursive: true });
  fs.symlinkSync(path.resolve(target), link);
  return link;
}

/** Galaxy spells these marks out in a dataset's name, whatever the tool asks. */
const MARKS: Readonly<Record<string, string>> = { sq: "'", dq: '"', ob: '[', cb: ']', oc: '{', cc: '}', pd: '#' };

const nameOf = ({ element_identifier: name }: Dataset): string =>
  name.replace(/__([sdocp][a-z])__/g, (spelled, code: string) => MARKS[code] ?? spelled);

const fileOf = (dataset: Dataset | null | undefined, folder: string): string | undefined =>
  dataset?.source_path ? linkAs(nameOf(dataset), dataset.source_path, folder) : undefined;

function inS3(name: string, address: string, { stack }: JobPlaces): Source {
  if (!isInS3(address)) throw new InputError(`"${address}" is not an address in S3, such as s3://bucket/edges.csv.`);
  if (!stack) throw new InputError(`${address} is in S3, and these tools were written without --stack.`);
  return { name, location: address };
}

function sourceOf({ takes }: Tool, { file, address }: Form, places: JobPlaces): Source {
  if (places.graph !== undefined) {
    const label = readLabel(places.graph);
    if (label.address !== undefined) return inS3(label.name, label.address, places);
    return { name: label.name, location: linkAs(label.name, places.graph, 'graph') };
  }
  if (takes !== 'file') return { name: '' };
  const location = fileOf(file, 'file');
  if (!location === !address) throw new InputError('Give either an edge list or its address in S3.');
  if (address) return inS3(path.basename(address), address.trim(), places);
  return { name: path.basename(location as string), location };
}

function valuesOf(fields: readonly Field[], held: Values = {}): Record<string, unknown> {
  const values = fields.map((field) => [field.option, optionFrom(field, held[field.name])]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

function workflowOf(tool: Tool, form: Form, keep: boolean): Workflow {
  const options = valuesOf(runFields(), form.running);
  const given = valuesOf(tool.fields, form.options);
  const tableFields = tool.fields.filter(({ kind }) => kind === 'table');
  if (tool.name === READ) {
    for (const { option, name } of tableFields)
      given[option] = fileOf(given[option] as Dataset | undefined, `given_${name}`);
    return { options: { ...options, ...given, 'keep-graph': true }, steps: [{ type: 'info' }] };
  }
  const tables = new Map<string, string>();
  for (const [i, { name, file }] of (form.tables ?? []).entries()) {
    if (tables.has(name)) throw new InputError(`Two tables are named "${name}". Give each its own name.`);
    tables.set(name, fileOf(file, `table${i + 1}`) ?? '');
  }
  for (const { option, name } of tableFields) {
    const file = fileOf(given[option] as Dataset | undefined, `given_${name}`);
    given[option] = file && `given_${name}`;
    if (file) tables.set(`given_${name}`, file);
  }
  const step = { type: tool.name, ...given, keep: keep || undefined };
  return { options, tables: Object.fromEntries(tables), steps: [step] };
}

function deliverFiles({ name: tool, outputs }: Tool): void {
  const files = fs.readdirSync(RESULTS);
  const tables = outputs.flatMap(({ name, suffix }) => {
    const file = suffix !== undefined && files.find((each) => path.parse(each).name === underscored(tool) + suffix);
    return file ? [[name, file]] : [];
  });
  fs.mkdirSync(DELIVERED, { recursive: true });
  for (const [name, file] of [['summary', 'summary.json'], ['report', REPORT_FILE], ...tables])
    fs.renameSync(path.join(RESULTS, file), path.join(DELIVERED, name));
}

async function deliverGraph(run: string, graph: KeptGraph, name: string, places: JobPlaces): Promise<void> {
  const { stack, kept = '', note } = places;
  const address = stack && (await connect(stack)).store.url(resultsPrefix(run) + graph.location);
  if (!address) fs.cpSync(path.join(RESULTS, graph.location), kept, { recursive: true });
  writeLabel(kept, { name, address });
  if (note) fs.writeFileSync(note, `${name}: ${describeSize(graph)}${address ? `, at ${address}` : ''}\n`);
}

export async function runForm(name: string, formFile: string, places: JobPlaces): Promise<Summary> {
  if (!toolNames().includes(name)) throw new InputError(`There is no tool "${name}". Run graphstep galaxy again.`);
  const tool = toolNamed(name);
  const form: Form = JSON.parse(fs.readFileSync(formFile, 'utf8'));
  const source = sourceOf(tool, form, places);
  const request = await requestFor({ workflow: workflowOf(tool, form, places.kept !== undefined), options: {} });
  const input = inputFor(request, request.takesInput ? source.location : undefined);
  const stack = form.place === EMBEDDED ? undefined : places.stack;
  const summary: Summary & KeptGraphs = await startJob(request, input, RESULTS, { stack });
  deliverFiles(tool);
  const graph = summary.graphs?.[name === READ ? INPUT : underscored(name)];
  const title = name === READ ? source.name : [source.name, name].filter(Boolean).join(', after ');
  if (graph && places.kept) await deliverGraph(summary.run, graph, title, { ...places, stack });
  return summary;
}
