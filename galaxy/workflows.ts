/** The example workflows, in Galaxy's own format. Galaxy refuses to run a step that omits a field, so all are listed. */
import manifest from '../package.json' with { type: 'json' };
import type { Field } from './fields.ts';
import type { Values } from './samples.ts';
import { GRAPH_OUTPUT, idOf, READ, runFields, TABLE_OUTPUT, toolNamed } from './tools.ts';

/** An earlier step's label, and one of its outputs. */
type Source = readonly [step: string, output: string];

interface Step {
  readonly label: string;
  /** Without one, it is a dataset that the user gives. */
  readonly tool?: string;
  readonly at: readonly [column: number, row: number];
  readonly options?: Values;
  /** The names of a query's tables. */
  readonly tables?: readonly string[];
  /** By Galaxy's path of the field. */
  readonly from?: Readonly<Record<string, Source>>;
  /** The labels of the outputs that the workflow is for. */
  readonly gives?: Readonly<Record<string, string>>;
}

interface Example {
  readonly name: string;
  readonly annotation: string;
  readonly steps: readonly Step[];
}

const GRAPH: Source = ['Read', GRAPH_OUTPUT];
const EDGES: Step = { label: 'Edge list', at: [0, 0] };
const READING: Step = { label: 'Read', tool: READ, at: [1, 0], from: { file: [EDGES.label, 'output'] } };

export const EXAMPLES: Readonly<Record<string, Example>> = {
  'communities-coarsened': {
    name: 'Communities, then coarsening',
    annotation: 'Finds communities, and makes a graph with one vertex for each. Try it on harbours.csv.',
    steps: [
      EDGES,
      READING,
      {
        label: 'Communities',
        tool: 'communities',
        at: [2, 1],
        from: { graph: GRAPH },
        gives: { [TABLE_OUTPUT]: 'communities', report: 'report' },
      },
      {
        label: 'Coarsen',
        tool: 'coarsen',
        at: [3, 0],
        options: { export: true },
        from: { graph: GRAPH, 'options|labels': ['Communities', TABLE_OUTPUT] },
        gives: { [GRAPH_OUTPUT]: 'coarse graph', [TABLE_OUTPUT]: 'coarse edges', table_vertices: 'coarse vertices' },
      },
    ],
  },
  'pagerank-with-names': {
    name: 'PageRank, joined to names',
    annotation:
      'Ranks the vertices of a directed graph, and names the top ten. Try it on page-links.txt and page-titles.csv.',
    steps: [
      EDGES,
      { label: 'Names', at: [2, 1.6] },
      { ...READING, options: { directed: true } },
      { label: 'PageRank', tool: 'pagerank', at: [2, 0.7], from: { graph: GRAPH } },
      {
        label: 'Top ten',
        tool: 'query',
        at: [3, 0],
        tables: ['ranks', 'names'],
        options: {
          sql: 'SELECT name, rank\nFROM ranks JOIN names AS named(id, name) ON id = vertex\nORDER BY rank DESC, name LIMIT 10',
        },
        from: { graph: GRAPH, 'tables_0|file': ['PageRank', TABLE_OUTPUT], 'tables_1|file': ['Names', 'output'] },
        gives: { [TABLE_OUTPUT]: 'top ten', report: 'report' },
      },
    ],
  },
};

const CONNECTED = { __class__: 'ConnectedValue' };
const PIXELS = { column: 260, row: 220 } as const;

function stateOf({ tool = '', options = {}, tables, from = {} }: Step, stack: string | undefined): object {
  const { takes, fields } = toolNamed(tool);
  const filled = (section: string, all: readonly Field[], values: Values): object =>
    Object.fromEntries(
      all.map(({ name, option, kind }) => {
        const blank = kind === 'switch' ? false : null;
        return [name, from[`${section}|${name}`] ? CONNECTED : (values[option] ?? blank)];
      }),
    );
  return {
    [takes === 'file' ? 'file' : 'graph']: CONNECTED,
    address: stack && takes === 'file' ? null : undefined,
    tables: tables?.map((name, i) => ({ __index__: i, name, file: CONNECTED })),
    options: filled('options', fields, options),
    place: stack,
    running: filled('running', runFields(), {}),
  };
}

export function workflowJson({ name, annotation, steps }: Example, stack?: string): string {
  const numbered = steps.map((step, id) => {
    const { label, tool, at, from = {}, gives = {} } = step;
    const connections = Object.entries(from).map(([field, [source, output]]) => [
      field,
      { id: steps.findIndex((other) => other.label === source), output_name: output },
    ]);
    return {
      id,
      label,
      annotation: '',
      type: tool ? 'tool' : 'data_input',
      tool_id: tool ? idOf(tool) : null,
      tool_version: tool ? manifest.version : null,
      tool_state: JSON.stringify(tool ? stateOf(step, stack) : { optional: false }),
      position: { left: PIXELS.column * at[0], top: PIXELS.row * at[1] },
      input_connections: Object.fromEntries(connections),
      workflow_outputs: Object.entries(gives).map(([output, text]) => ({ output_name: output, label: text })),
    };
  });
  const workflow = { a_galaxy_workflow: 'true', 'format-version': '0.1', name, annotation, license: manifest.license };
  return `${JSON.stringify({ ...workflow, steps: { ...numbered } }, null, 2)}\n`;
}
