/** Turns a document into a table, in one worker and in bounded memory. Loaded only for a document. */
import type { Document } from '../layout.ts';
import { GraphTable } from './graph-table.ts';
import { Roster } from './roster.ts';

export class Conversion {
  /** What the latest reading has found so far. */
  found = new GraphTable();
  private readonly roster: Roster;

  constructor(
    private readonly file: string,
    private readonly document: Document,
    memory = Infinity,
  ) {
    this.roster = new Roster(file, memory);
  }

  /** True if vertices that came after the first edge have changed the names. A second reading then gets them right. */
  get isStale(): boolean {
    return this.roster.isStale;
  }

  async *table(text: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    this.found = new GraphTable();
    for await (const _ of await this.parse(text)) yield this.found.take();
    yield this.found.take();
  }

  private async parse(text: AsyncIterable<Uint8Array>): Promise<AsyncIterable<void>> {
    const { file, found, roster } = this;
    const { format, columns } = this.document;
    if (format === 'gml') return new (await import('./gml.ts')).Gml(file, found, roster).parse(text);
    if (format === 'json')
      return new (await import('./node-link.ts')).NodeLink(file, found, roster, columns).parse(text);
    const [{ parseXml }, { Gexf, GraphMl }] = await Promise.all([
      import('../syntax/xml.ts'),
      import('./xml-graphs.ts'),
    ]);
    return parseXml(text, file, format === 'gexf' ? new Gexf(file, found) : new GraphMl(file, found));
  }
}
