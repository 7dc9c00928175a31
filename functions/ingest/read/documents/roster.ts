/** The vertices of a GML or JSON document, whose edges may call them by something other than their names. */
import { InputError } from '../../../engine/errors.ts';
import { MB } from '../../../engine/memory.ts';
import { IntList } from '../../../graph/arrays.ts';
import { MOST_LISTED_VERTICES } from '../limits.ts';
import type { GraphTable } from './graph-table.ts';

/** Two short strings, and their places in lists and in a map. */
const BYTES_PER_VERTEX = 160;

export interface Naming {
  /** Of each vertex, in order. */
  readonly names: readonly (string | undefined)[];
  /** Absent where edges use the names themselves. */
  readonly nameOf?: (end: string) => string | undefined;
}

export class Roster {
  readonly ids: (string | undefined)[] = [];
  readonly labels: (string | undefined)[] = [];
  /** An earlier reading of the document has filled it. */
  isComplete = false;
  /** Edges were written under names that later vertices have proved wrong. */
  isStale = false;
  private readonly lines = new IntList();
  private bytes = 0;
  private stranger?: InputError;
  private used?: { readonly naming: Naming; readonly count: number };

  constructor(
    private readonly file: string,
    private readonly mostBytes: number,
  ) {}

  add(id: string | undefined, label: string | undefined, line: number): void {
    if (this.isComplete) return;
    this.bytes += BYTES_PER_VERTEX + 2 * ((id?.length ?? 0) + (label?.length ?? 0));
    if (this.bytes > this.mostBytes) {
      throw new InputError(
        `The vertices of ${this.file} do not fit the ${Math.round(this.mostBytes / MB)} MB that a worker has for them. Raise --worker-memory, or save the graph as GraphML.`,
      );
    }
    if (this.ids.length === MOST_LISTED_VERTICES) {
      throw new InputError(
        `${this.file} lists more than ${MOST_LISTED_VERTICES} vertices, which is the limit. Save it as GraphML.`,
      );
    }
    this.ids.push(id);
    this.labels.push(label);
    this.lines.push(line);
  }

  /** The naming that the vertices before the first edge suggest. */
  naming(choose: () => Naming): Naming {
    this.used ??= { naming: choose(), count: this.ids.length };
    return this.used.naming;
  }

  /** An edge has an end that the naming does not know. That is a fault, unless more vertices follow. */
  meetStranger(fault: () => InputError): void {
    this.stranger ??= fault();
  }

  /** Writes the vertices. It yields now and then, so that the table can be passed on. */
  *finish(table: GraphTable, choose: () => Naming): Generator<void> {
    const { used } = this;
    const naming = used?.count === this.ids.length ? used.naming : choose();
    this.isStale = used !== undefined && naming !== used.naming && (naming.nameOf ?? used.naming.nameOf) !== undefined;
    if (this.stranger && !this.isStale) throw this.stranger;
    this.stranger = undefined;
    this.isComplete = true;
    this.used = undefined;
    for (const [at, name] of naming.names.entries()) {
      table.vertex(name ?? '', this.lines.values[at]);
      if (at % 4096 === 0) yield;
    }
  }
}
