/**
 * A tool as Galaxy's XML. What a user types reaches graphstep in a JSON file that Galaxy writes, and never in the
 * command, which holds only paths of Galaxy's making. That is why nothing is sanitized.
 */
import { labelOf, titleOf } from '../functions/report/findings.ts';
import manifest from '../package.json' with { type: 'json' };
import { type Field, sentence } from './fields.ts';
import { SAMPLE_EDGES, SAMPLE_NAME, SAMPLE_TABLE, sampleOf, samplesOf } from './samples.ts';
import { GRAPH_OUTPUT, idOf, isWritten, type Output, READ, runFields, type Tool } from './tools.ts';
import { documentOf, type Element, element } from './xml.ts';

/** The script beside the tools that starts graphstep. */
export const LAUNCHER = 'graphstep';
/** The kept graph of `SAMPLE_EDGES`, in `test-data/`. */
export const SAMPLE_GRAPH = 'harbours';
/** The folder, in a job's own, from which Galaxy takes the files. */
export const DELIVERED = 'delivered';
/** The choice of where to run that is not a stack. No stack has a space in its name. */
export const EMBEDDED = 'this server';

const PROFILE = '26.0';
/** Galaxy takes a CSV file that has comments for `txt`. */
const TABLE_TYPES = 'csv,tabular,txt,parquet';
const CITATION = `@inproceedings{riazi2016graphflow, author = {Riazi, Sara and Norris, Boyana},
  title = {GraphFlow: Workflow-based big graph processing}, booktitle = {IEEE Big Data}, year = {2016}}`;

const AS_TYPED = element('sanitizer', { sanitize: false });
const ANSWERS: Readonly<Record<string, string>> = { true: 'yes', false: 'no' };

function paramOf({ option, name, help, kind, choices = [], isRequired }: Field): Element {
  const named = { label: option === 'sql' ? 'SQL' : labelOf(option), help };
  if (kind === 'switch') return element('param', { name, type: 'boolean', checked: false, ...named });
  const common = { optional: !isRequired, ...named };
  if (kind === 'table') return element('param', { name, type: 'data', format: TABLE_TYPES, ...common });
  if (kind === 'integer') return element('param', { name, type: 'integer', ...common });
  if (kind === 'choice') {
    const options = choices.map((value) => element('option', { value }, ANSWERS[value] ?? value));
    return element('param', { name, type: 'select', ...common }, ...options);
  }
  const filled = isRequired && element('validator', { type: 'empty_field' });
  return element('param', { name, type: 'text', area: kind !== 'text' || undefined, ...common }, AS_TYPED, filled);
}

function sourceParams({ takes }: Tool, stack: string | undefined): Element[] {
  if (takes === undefined) return [];
  if (takes !== 'file') {
    const use = takes === 'graph' ? '' : 'The graph that the table is about, for the report. ';
    const help = `${use}It comes from "Read", or from any other tool that gives a graph.`;
    return [element('param', { name: 'graph', type: 'data', format: 'directory', label: 'Graph', help })];
  }
  const help = 'CSV, TSV, Matrix Market, Parquet and more, compressed or not.';
  const file = { name: 'file', type: 'data', format: 'data', optional: stack !== undefined, label: 'Edge list', help };
  const address = { name: 'address', type: 'text', optional: true, label: 'Or its address in S3' };
  return [element('param', file), ...(stack ? [element('param', address, AS_TYPED)] : [])];
}

function inputsOf(tool: Tool, stack: string | undefined): Element {
  const tables = element(
    'repeat',
    { name: 'tables', title: 'Table', default: 1 },
    element('param', { name: 'name', type: 'text', optional: false, label: 'Its name in the SQL' }, AS_TYPED),
    element('param', { name: 'file', type: 'data', format: TABLE_TYPES, label: 'Rows' }),
  );
  const places = [
    element('option', { value: stack, selected: true }, `The stack ${stack}`),
    element('option', { value: EMBEDDED }, 'This server'),
  ];
  const options = { name: 'options', title: 'Options', expanded: tool.name !== READ };
  return element(
    'inputs',
    {},
    ...sourceParams(tool, stack),
    tool.takesTables && tables,
    tool.fields.length > 0 && element('section', options, ...tool.fields.map(paramOf)),
    stack !== undefined && element('param', { name: 'place', type: 'select', label: 'Run on' }, ...places),
    element('section', { name: 'running', title: 'Running', expanded: false }, ...runFields().map(paramOf)),
  );
}

/** As Python, which Galaxy evaluates over the form's values. */
function filterOf({ onlyWith, unless, needsSeveral }: Output): Element | undefined {
  const tests = (onlyWith ?? unless)?.map(({ name, kind }) => {
    const value = `options['${name}']`;
    if (kind === 'lines' && onlyWith && needsSeveral) return `len((${value} or '').strip().splitlines()) > 1`;
    return kind === 'switch' ? value : `${value} not in (None, '')`;
  });
  return tests && element('filter', {}, onlyWith ? tests.join(' or ') : `not (${tests.join(' or ')})`);
}

function outputOf(tool: Tool, output: Output): Element {
  const { name, suffix } = output;
  const title = titleOf(tool.name);
  if (suffix === undefined) {
    const label = tool.name === READ ? 'Graph of $on_string' : `${title}: graph`;
    return element('data', { name, format: 'directory', label }, filterOf(output));
  }
  const formats = runFields().find(({ option }) => option === 'table-format');
  const others = (formats?.choices ?? []).filter((format) => format !== 'csv');
  const changes = others.map((format) => element('when', { input: `running.${formats?.name}`, value: format, format }));
  return element(
    'data',
    { name, format: 'csv', from_work_dir: `${DELIVERED}/${name}`, label: `${title}: ${suffix.slice(1) || 'table'}` },
    filterOf(output),
    changes.length > 0 && element('change_format', {}, ...changes),
  );
}

function outputsOf(tool: Tool): Element {
  const file = (name: string, format: string, hidden?: true): Element => {
    const label = `${titleOf(tool.name)}: ${name}`;
    return element('data', { name, format, from_work_dir: `${DELIVERED}/${name}`, label, hidden });
  };
  // Tables come last, since a form offers the newest dataset first.
  const made = tool.outputs.map((output) => outputOf(tool, output));
  return element('outputs', {}, file('summary', 'json', true), file('report', 'html'), ...made);
}

function commandOf({ name, takes, outputs }: Tool, stack: string | undefined): string {
  const keeps = `#if $${GRAPH_OUTPUT}\n  --kept '$${GRAPH_OUTPUT}.files_path' --note '$${GRAPH_OUTPUT}'\n#end if`;
  const lines = [
    `'$__tool_directory__/${LAUNCHER}' galaxy-job ${name} '$form'`,
    stack && `--stack ${stack}`,
    takes?.startsWith('graph') && "--graph '$graph.extra_files_path'",
    outputs.some((output) => output.name === GRAPH_OUTPUT) && keeps,
  ];
  return `\n${lines.filter(Boolean).join('\n')}\n`;
}

function testOf(tool: Tool, stack: string | undefined): Element {
  const given = (name: string, value: string, more = {}): Element => element('param', { name, value, ...more });
  const table = (name: string): Element => given(name, SAMPLE_TABLE, { ftype: 'csv' });
  const filled = tool.tested.map((field) =>
    field.kind === 'table' ? table(field.name) : given(field.name, [sampleOf(field)].flat().join('\n')),
  );
  const holds = (name: string, check: Element): Element =>
    element('output', { name }, element('assert_contents', {}, check));
  const written = tool.outputs.filter((output) => isWritten(output, samplesOf(tool.tested)));
  const expected = written.map(({ name, suffix }) =>
    suffix === undefined
      ? holds(name, element('has_text_matching', { expression: '[1-9][\\d,]* vertices' }))
      : holds(name, element('has_n_lines', { min: 2 })),
  );
  return element(
    'test',
    { expect_num_outputs: 2 + written.length },
    tool.takes === 'file' && given('file', SAMPLE_EDGES),
    tool.takes?.startsWith('graph') && given('graph', SAMPLE_GRAPH, { class: 'Directory', ftype: 'directory' }),
    tool.takesTables && element('repeat', { name: 'tables' }, given('name', SAMPLE_NAME), table('file')),
    filled.length > 0 && element('section', { name: 'options' }, ...filled),
    stack !== undefined && given('place', EMBEDDED),
    holds('report', element('has_text', { text: tool.takes ? SAMPLE_EDGES : 'graphstep report' })),
    ...expected,
  );
}

function helpOf({ name, description, outputs }: Tool): string {
  const gives = outputs.map(({ suffix, onlyWith = [], unless = [], needsSeveral }) => {
    const names = (fields: readonly Field[]): string => fields.map(({ option }) => `*${labelOf(option)}*`).join(' or ');
    const when =
      onlyWith.length > 0
        ? `, with ${needsSeveral ? 'more than one ' : ''}${names(onlyWith)}`
        : unless.length > 0
          ? `, without ${names(unless)}`
          : '';
    return `- ${suffix === undefined ? 'a graph for other tools' : `the table \`\`${name}${suffix}\`\``}${when}`;
  });
  return `\n${sentence(description)} It gives:\n\n${['- a report', ...gives].join('\n')}\n\nAn empty field keeps its default.\n`;
}

export function toolXml(tool: Tool, stack?: string): string {
  const attributes = { id: idOf(tool.name), name: titleOf(tool.name), version: manifest.version, profile: PROFILE };
  return documentOf(
    element(
      'tool',
      attributes,
      element('description', {}, tool.description),
      element('command', { detect_errors: 'exit_code' }, commandOf(tool, stack)),
      element('configfiles', {}, element('inputs', { name: 'form', data_style: 'staging_path_and_source_path' })),
      inputsOf(tool, stack),
      outputsOf(tool),
      element('tests', {}, testOf(tool, stack)),
      element('help', {}, helpOf(tool)),
      element('citations', {}, element('citation', { type: 'bibtex' }, CITATION)),
    ),
  );
}

/** The tool panel. Its paths are relative to its own folder, so that the folder can be moved. */
export function toolboxXml(tools: readonly Tool[]): string {
  const groups = [...new Set(tools.map(({ group }) => group))].map((group) => {
    const files = tools
      .filter((tool) => tool.group === group)
      .map(({ name }) => element('tool', { file: `${name}.xml` }));
    return element('section', { id: idOf(group.toLowerCase().replaceAll(' ', '-')), name: group }, ...files);
  });
  return documentOf(element('toolbox', { tool_path: '$tool_conf_dir/tools' }, ...groups));
}
