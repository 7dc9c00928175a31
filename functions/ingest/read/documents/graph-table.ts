/** The table that a document becomes: a row for each edge and each vertex, and a column for each attribute of edges. */
import { type Declared, VERTEX } from '../layout.ts';
import { MOST_ATTRIBUTES, MOST_ID_BYTES } from '../limits.ts';
import { asCell } from '../syntax/nested.ts';

/** Undefined where the whole graph's direction holds. */
export type Way = Declared['direction'];

export class GraphTable {
  /** The third and fourth columns are a row's type and its line in the document. */
  readonly names = ['source', 'target', '', ''];
  /** The first value in each column. */
  readonly examples = ['', '', '', ''];
  direction: Way;
  hasArcs = false;
  rows = 0;
  /** Of ids that are not plain integers. */
  idBytes = 0;
  private readonly columns = new Map<string, number>();
  private text = '';

  vertex(id: string, line: number): void {
    this.count(id);
    this.text += `${asCell(id)}\t\t${VERTEX}\t${line}\n`;
  }

  edge(source: string, target: string, way: Way, line: number, attributes: ReadonlyMap<string, string>): void {
    this.count(source);
    this.hasArcs ||= way === 'directed';
    const cells = [asCell(source), asCell(target), way?.[0] ?? '', String(line)];
    for (const [name, value] of attributes) {
      const column = this.columnOf(name);
      if (column === undefined || value.length > MOST_ID_BYTES) continue;
      this.examples[column] ||= value;
      cells[column] = asCell(value);
    }
    this.text += `${cells.join('\t')}\n`;
  }

  /** The rows since the last call. */
  take(): Buffer {
    const bytes = Buffer.from(this.text);
    this.text = '';
    return bytes;
  }

  private count(id: string): void {
    this.rows++;
    if (!/^(0|[1-9]\d{0,8})$/.test(id)) this.idBytes += 2 * id.length;
  }

  private columnOf(name: string): number | undefined {
    if (!this.columns.has(name) && this.columns.size < MOST_ATTRIBUTES) {
      this.columns.set(name, this.names.push(name) - 1);
      this.examples.push('');
    }
    return this.columns.get(name);
  }
}
