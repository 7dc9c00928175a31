/** JSON with a list of edges, and perhaps one of vertices, as NetworkX, D3, Cytoscape, graphology and pandas write it. */
import { InputError } from '../../../engine/errors.ts';
import { findColumn, findEndpoints, listNames } from '../detect/names.ts';
import type { Document } from '../layout.ts';
import { cellsOfRecord } from '../rows/json-fields.ts';
import { type JsonHandler, parseJson } from '../syntax/json.ts';
import { faultAt } from '../syntax/nested.ts';
import type { GraphTable } from './graph-table.ts';
import type { Naming, Roster } from './roster.ts';

const GRAPH = '(/graph|/graphs/|/elements)?';
const VERTICES = new RegExp(`^${GRAPH}/(nodes|vertices)$`);
const EDGES = new RegExp(`^(|/data|/elements|${GRAPH}/(edges|links|relationships))$`);
const SETTINGS = new RegExp(`^(${GRAPH}|/options)$`);

const isPosition = (text = ''): boolean => /^(0|[1-9]\d*)$/.test(text);

export class NodeLink implements JsonHandler {
  /** The keys of an edge's ends, and the first edge's values for them. */
  private keys?: readonly string[];
  private firstEnds: readonly string[] = [];
  private readonly lists = new Map<string, 'vertices' | 'edges'>();

  constructor(
    private readonly file: string,
    private readonly table: GraphTable,
    private readonly roster: Roster,
    private readonly columns: Document['columns'],
  ) {}

  async *parse(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<void> {
    yield* parseJson(chunks, this.file, this);
    if (![...this.lists.values()].includes('edges')) {
      throw new InputError(
        `${this.file} is JSON, but has no list of "edges" or "links". Write it with networkx.node_link_data, or from pandas with to_json(orient="records").`,
      );
    }
    yield* this.roster.finish(this.table, this.choose);
  }

  collects(path: string, isList: boolean): boolean {
    if (VERTICES.test(path)) this.lists.set(path, 'vertices');
    else if (isList && EDGES.test(path)) this.lists.set(path, 'edges');
    return this.lists.has(path);
  }

  take(path: string, key: string | undefined, value: unknown, line: number): void {
    const list = this.lists.get(path);
    if (!list) {
      if (SETTINGS.test(path)) this.takeSetting(key, value);
      return;
    }
    const isRecord = typeof value === 'object' && value !== null;
    const cells = isRecord ? cellsOfRecord(value) : new Map([['id', String(value ?? '')]]);
    // Cytoscape.js may have both kinds in one list.
    if (list === 'edges' && (path !== '/elements' || cells.has('source'))) this.takeEdge(cells, line);
    else
      this.roster.add(
        key ?? cells.get('id') ?? cells.get('key') ?? cells.get('column1'),
        cells.get('name') ?? cells.get('label'),
        line,
      );
  }

  private takeSetting(key: string | undefined, value: unknown): void {
    if (key === 'directed' && typeof value === 'boolean') this.table.direction ??= value ? 'directed' : 'undirected';
    if (key === 'type' && (value === 'directed' || value === 'undirected')) this.table.direction ??= value;
    if (key === 'type' && value === 'mixed') this.table.direction ??= 'directed';
  }

  private takeEdge(cells: Map<string, string>, line: number): void {
    this.keys ??= this.findKeys(cells, line);
    const { nameOf } = this.roster.naming(this.choose);
    const [source, target] = this.keys.map((key) => {
      const end = cells.get(key) ?? '';
      cells.delete(key);
      const name = nameOf?.(end);
      if (nameOf && name === undefined)
        this.roster.meetStranger(() =>
          faultAt(
            this.file,
            line,
            `the first edge gives positions in the list of nodes, and ${JSON.stringify(end.slice(0, 40))} is none. Give ids throughout`,
          ),
        );
      return name ?? end;
    });
    const isUndirected = cells.get('undirected') === 'true' || cells.get('directed') === 'false';
    this.table.edge(source, target, isUndirected ? 'undirected' : undefined, line, cells);
  }

  private findKeys(cells: ReadonlyMap<string, string>, line: number): string[] {
    const names = [...cells.keys()];
    const known = findEndpoints(names) ?? (names.length === 2 ? { source: 0, target: 1 } : undefined);
    const keys = (this.columns?.map((column) => findColumn(column ?? '', names)) ?? [known?.source, known?.target]).map(
      (at) => names[at ?? -1],
    );
    if (keys.some((key) => key === undefined)) {
      throw faultAt(
        this.file,
        line,
        `the first edge has the keys ${listNames(names)}. Name its source and target among them with --columns`,
      );
    }
    this.table.names.splice(0, 2, ...keys);
    this.firstEnds = keys.map((key) => cells.get(key) as string);
    return keys;
  }

  /** By id, or else by position. Edges may give positions where vertices have ids, or names where they have none. */
  private readonly choose = (): Naming => {
    const { ids, labels } = this.roster;
    const givesPositions = this.firstEnds.every(isPosition);
    if (ids.every((id) => id === undefined)) return { names: givesPositions ? ids.map((_, at) => String(at)) : labels };
    const isStranger = (end: string): boolean => !ids.includes(end) && Number(end) < ids.length;
    if (!givesPositions || !this.firstEnds.some(isStranger)) return { names: ids };
    return { names: ids, nameOf: (end) => (isPosition(end) ? ids[Number(end)] : undefined) };
  };
}
