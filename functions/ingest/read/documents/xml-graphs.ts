/** GraphML and GEXF. Both name vertices by `id`, and declare the attributes of edges before the first edge. */
import { faultAt } from '../syntax/nested.ts';
import type { Attributes, XmlHandler } from '../syntax/xml.ts';
import type { GraphTable, Way } from './graph-table.ts';

interface OpenEdge {
  readonly tag: Attributes;
  readonly way: Way;
  readonly line: number;
  readonly values: Map<string, string>;
}

abstract class XmlGraph implements XmlHandler {
  /** The name of each declared attribute by its id, and its default by its name. */
  protected readonly names = new Map<string | undefined, string>();
  protected declaring?: string;
  protected edge?: OpenEdge;
  private readonly defaults = new Map<string, string>();
  /** The default direction of each graph that is open. A vertex may hold a graph. */
  private readonly ways: Way[] = [];

  constructor(
    protected readonly file: string,
    private readonly table: GraphTable,
  ) {}

  protected abstract wayOfGraph(tag: Attributes): Way;
  protected abstract wayOfEdge(tag: Attributes): Way;

  open(name: string, tag: Attributes, line: number): void {
    if (name === 'node') this.table.vertex(tag.id ?? '', line);
    else if (name === 'edge') {
      const values = new Map(this.defaults);
      for (const key of ['weight', 'label', 'kind', 'start', 'end'])
        if (tag[key] !== undefined) values.set(key, tag[key]);
      this.edge = { tag, line, values, way: this.wayOfEdge(tag) ?? this.ways.at(-1) };
    } else if (name === 'graph') {
      if (this.ways.length === 0 && this.table.direction)
        throw faultAt(this.file, line, 'a second graph begins. Save each in a file of its own');
      this.ways.push(this.wayOfGraph(tag) ?? this.ways.at(-1) ?? 'undirected');
      this.table.direction ??= this.ways[0];
    }
  }

  close(name: string, text: string): void {
    if (name === 'edge' && this.edge) {
      const { tag, way, line, values } = this.edge;
      this.table.edge(tag.source ?? '', tag.target ?? '', way, line, values);
      this.edge = undefined;
    } else if (name === 'graph') this.ways.pop();
    else if (name === 'default' && this.declaring !== undefined) this.defaults.set(this.declaring, text.trim());
  }
}

const wayOf = (word: string | undefined, directed: RegExp): Way =>
  word === undefined ? undefined : directed.test(word) ? 'directed' : 'undirected';

export class GraphMl extends XmlGraph {
  private key?: string;

  protected wayOfGraph = (tag: Attributes): Way => wayOf(tag.edgedefault, /^directed$/i);
  protected wayOfEdge = (tag: Attributes): Way => wayOf(tag.directed, /^(true|1)$/i);

  override open(name: string, tag: Attributes, line: number): void {
    if (name === 'data') this.key = tag.key;
    else if (name === 'key') {
      this.declaring = /^(edge|all)$/.test(tag.for ?? 'all') ? (tag['attr.name'] ?? tag.id) : undefined;
      if (this.declaring !== undefined) this.names.set(tag.id, this.declaring);
    } else if (name === 'hyperedge') {
      throw faultAt(this.file, line, 'a hyperedge is not an edge. Make it a vertex, with an edge to each of its ends');
    } else super.open(name, tag, line);
  }

  override close(name: string, text: string): void {
    if (name !== 'data') super.close(name, text);
    else if (this.key !== undefined && text.trim() !== '')
      this.edge?.values.set(this.names.get(this.key) ?? this.key, text.trim());
  }
}

export class Gexf extends XmlGraph {
  private isOfEdges = false;

  protected wayOfGraph = (tag: Attributes): Way => wayOf(tag.defaultedgetype, /^directed$/i);
  protected wayOfEdge = (tag: Attributes): Way => wayOf(tag.type, /^directed$/i);

  override open(name: string, tag: Attributes, line: number): void {
    if (name === 'attributes') this.isOfEdges = tag.class === 'edge';
    else if (name === 'attribute') {
      this.declaring = this.isOfEdges ? (tag.title ?? tag.id) : undefined;
      if (this.declaring !== undefined) this.names.set(tag.id, this.declaring);
    } else if (name === 'attvalue') {
      const id = tag.for ?? tag.id ?? '';
      this.edge?.values.set(this.names.get(id) ?? id, tag.value ?? '');
    } else super.open(name, tag, line);
  }
}
