/** GML: keys, each with a number, a string or a list of further keys in brackets. */
import { textOf } from '../bytes/encodings.ts';
import { MOST_ATTRIBUTES, MOST_DEPTH, MOST_LINE_BYTES } from '../limits.ts';
import { CUT_SHORT, faultAt, inSlices, TOO_DEEP, TOO_LONG } from '../syntax/nested.ts';
import type { GraphTable } from './graph-table.ts';
import type { Naming, Roster } from './roster.ts';

const TOKEN = /[ \t\r]*(\n|[[\]]|"[^"]*"?|#[^\r\n]*|[^ \t\r\n[\]"]+)/y;
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', quot: '"', lt: '<', gt: '>', apos: "'" };

/** Tokens hold a character for each byte. */
function valueIn(token: string): string {
  const bare = token[0] === '"' ? token.slice(1, -1) : token;
  if (!/[&\x80-\xff]/.test(bare)) return bare;
  return textOf(Buffer.from(bare, 'latin1'), 0, bare.length).replace(
    /&(?:#(\d{1,7}|x[\da-f]{1,6})|(amp|quot|lt|gt|apos));/gi,
    (whole, code, name) => {
      const point = Number(`0${code}`);
      return name ? ENTITIES[name.toLowerCase()] : point <= 0x10ffff ? String.fromCodePoint(point) : whole;
    },
  );
}

export class Gml {
  private readonly path: string[] = [];
  private key?: string;
  private line = 1;
  /** The vertex or edge that is open. */
  private record = new Map<string, string>();
  private recordLine = 0;

  constructor(
    private readonly file: string,
    private readonly table: GraphTable,
    private readonly roster: Roster,
  ) {}

  async *parse(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<void> {
    let rest: string | undefined;
    for await (const slice of inSlices(chunks)) {
      const text = slice.toString('latin1');
      rest = this.scan(rest === undefined ? text.replace(/^\xef\xbb\xbf/, '') : rest + text);
      if (rest.length > MOST_LINE_BYTES) this.fail(TOO_LONG);
      yield;
    }
    if (this.scan(`${rest ?? ''} `).trim() !== '' || this.path.length > 0) this.fail(CUT_SHORT);
    yield* this.roster.finish(this.table, this.choose);
  }

  /** Returns the last token, if more of it may follow. */
  private scan(text: string): string {
    for (let at = 0; ; at = TOKEN.lastIndex) {
      TOKEN.lastIndex = at;
      const token = TOKEN.exec(text)?.[1];
      if (token === undefined) return '';
      if (TOKEN.lastIndex === text.length) return token;
      if (token === '\n') this.line++;
      else if (token[0] !== '#') this.take(token);
      if (token[0] === '"' && token.includes('\n')) this.line += token.split('\n').length - 1;
    }
  }

  private take(token: string): void {
    const { key, path } = this;
    this.key = undefined;
    if (key === undefined) {
      if (token === ']' && path.length > 0) this.close();
      else if (/^[A-Za-z_]/.test(token)) this.key = token;
      else this.fail(`a key should stand where ${JSON.stringify(token.slice(0, 40))} does. Correct it`);
    } else if (token === '[') this.open(key.toLowerCase());
    else if (token === ']') this.fail(`the key ${key.slice(0, 40)} has no value. Correct it`);
    else if (path.length === 2 && this.record.size < MOST_ATTRIBUTES) this.record.set(key, valueIn(token));
    else if (path.length === 1 && key === 'directed')
      this.table.direction = /^(1|true)$/i.test(valueIn(token)) ? 'directed' : 'undirected';
  }

  private open(key: string): void {
    const depth = this.path.push(key);
    if (depth > MOST_DEPTH) this.fail(TOO_DEEP);
    if (depth === 1 && key === 'graph') {
      if (this.table.direction) this.fail('a second graph begins. Save each in a file of its own');
      this.table.direction = 'undirected';
    } else if (depth === 2) {
      this.record = new Map();
      this.recordLine = this.line;
    }
  }

  private close(): void {
    const { path, record, recordLine } = this;
    const key = path.pop();
    if (path.length !== 1 || path[0] !== 'graph') return;
    if (key === 'node') this.roster.add(record.get('id'), record.get('label'), recordLine);
    if (key !== 'edge') return;
    const { nameOf } = this.roster.naming(this.choose);
    const [source, target] = ['source', 'target'].map((role) => {
      const end = record.get(role) ?? '';
      record.delete(role);
      const name = nameOf?.(end);
      if (nameOf && name === undefined)
        this.roster.meetStranger(() =>
          faultAt(
            this.file,
            recordLine,
            `no node has the id ${JSON.stringify(end.slice(0, 40))} of the edge's ${role}. Add one`,
          ),
        );
      return name ?? end;
    });
    this.table.edge(source, target, undefined, recordLine, record);
  }

  /** By label, if all have distinct ones. */
  private readonly choose = (): Naming => {
    const { ids, labels } = this.roster;
    if (ids.length === 0 || !labels.every(Boolean) || new Set(labels).size < labels.length) return { names: ids };
    if (labels.every((label, at) => label === ids[at])) return { names: ids };
    const byId = new Map<string | undefined, string | undefined>();
    for (const [at, id] of ids.entries()) byId.set(id, labels[at]);
    return { names: labels, nameOf: (end) => byId.get(end) };
  };

  private fail(cause: string): never {
    throw faultAt(this.file, this.line, cause);
  }
}
