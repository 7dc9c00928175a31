/** One run of a user's analysis: the context that its `run` is given, and the findings that come of it. */

import * as z from 'zod';
import type { Findings } from '../algorithms/analysis.ts';
import type { Run } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { shardCount } from '../graph/cuts.ts';
import type { Graph } from '../graph/graph.ts';
import { converge } from '../program/converge.ts';
import { locate } from '../program/locate.ts';
import type { Column, Context, Converged, Figures, Rounds, Written } from '../program/public.ts';
import { exportVertices, type VertexColumn } from '../results/vertex-table.ts';
import { checkShape, type Declared, identifier } from './declarations.ts';
import { factsOf, fieldsOf, type PlacedRounds } from './rounds.ts';
import { blame } from './script.ts';
import { checkVertices } from './vertex-check.ts';

const MOST_ROUNDS = 10_000;
/** What graphstep itself puts in an entry of the summary, or reads from one. */
const ENTRY_KEYS: readonly string[] = [
  ...['method', 'shards', 'supersteps', 'seconds', 'exportSeconds', 'usage', 'trace', 'top', 'topBy'],
  ...['type', 'analysis', 'step', 'graph', 'headline', 'outputs', 'selection', 'retained', 'placement'],
];

/** What comes back from JSON as it went in, but for a property that is undefined. */
function isPlain(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) {
    return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  }
  if (Array.isArray(value)) return value.every(isPlain);
  const isRecord = [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isRecord && Object.values(value).every((each) => each === undefined || isPlain(each));
}

function checkFigures(figures: unknown): Figures {
  const figure = z.custom(
    (value) => value === undefined || ['number', 'string', 'boolean'].includes(typeof value),
    'return only numbers, strings and booleans',
  );
  checkShape(z.record(z.string(), figure).optional(), figures, 'What it returned');
  const entries = Object.entries((figures ?? {}) as Figures);
  const taken = entries.find(([name]) => ENTRY_KEYS.includes(name));
  if (taken) throw new InputError(`It returned "${taken[0]}", which is graphstep's own figure. Choose another name.`);
  // JSON would make null of Infinity and NaN.
  return Object.fromEntries(
    entries.map(([name, value]) => [name, value === undefined || isPlain(value) ? value : `${value}`]),
  );
}

export interface OwnFindings extends Findings, Partial<Pick<Written, 'top'>> {
  /** The column that `top` goes by. */
  readonly topBy?: string;
}

export const figuresIn = (found: Findings): [string, unknown][] =>
  Object.entries(found).filter(([name, value]) => value !== undefined && !ENTRY_KEYS.includes(name));

export class OwnRun {
  private found: OwnFindings = { shards: 1 };
  private queue: Promise<unknown> = Promise.resolve();
  private hasTable = false;
  private readonly columns = new Map<Column, VertexColumn['values']>();

  constructor(
    private readonly declared: Declared,
    private readonly placed: ReadonlyMap<Rounds, PlacedRounds>,
    private readonly run: Run,
    private readonly graph: Graph,
  ) {}

  async findings(options: Record<string, unknown>): Promise<OwnFindings> {
    const context: Context<Record<string, unknown>> = {
      options,
      graph: factsOf(this.graph),
      locate: (ids) => this.locate(ids),
      converge: (rounds, args, settings) => this.converge(rounds as Rounds, args, settings?.mostRounds) as never,
      writeTable: (columns, settings) => this.writeTable(columns, settings?.atLeast),
      warn: (message) => this.run.warn(`${this.declared.analysis.name}: ${message}`),
    };
    let figures: Figures;
    try {
      figures = checkFigures(await this.declared.analysis.run(context));
    } catch (error) {
      throw blame(this.declared.script, error, 'in run()');
    } finally {
      // The engine acts on its own errors, as by starting again on more shards, so they pass even if the user caught them.
      for (let awaited: unknown; awaited !== this.queue; await awaited) awaited = this.queue;
    }
    return { ...figures, ...this.found };
  }

  /** The journal needs one call at a time, which a `Promise.all` or a forgotten `await` would break. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result;
    result.catch(() => undefined);
    return result;
  }

  private locate(ids: readonly string[]): Promise<number[]> {
    checkShape(z.array(z.string()), ids, 'The ids given to locate');
    const sought = [...ids];
    return this.inTurn(() => locate(this.run, this.graph, sought, 'id'));
  }

  private converge(rounds: Rounds, args: unknown, mostRounds = MOST_ROUNDS): Promise<Converged<string, never>> {
    const placed = this.placed.get(rounds);
    if (!placed) throw new InputError('converge takes rounds that defineRounds made at the top level of the file.');
    if (args !== undefined && !isPlain(args)) {
      throw new InputError(
        'The arguments of converge travel as JSON, which has no Infinity, NaN, Map, Set or typed array.',
      );
    }
    checkShape(z.int().min(1), mostRounds, 'mostRounds');
    const given: unknown = structuredClone(args);
    return this.inTurn(async () => {
      const { shared, own } = fieldsOf(this.declared, rounds, given);
      const done = await converge(this.run, this.graph, placed, { given, mostRounds });
      this.found = { ...this.found, shards: Math.max(this.found.shards, shardCount(done.cuts)) };
      const columnOf = (name: string, index: number, isIds: boolean): Column => {
        const { type, width } = shared?.[name] ?? own?.[name] ?? {};
        if (!type || !width) throw new InputError(`${rounds.name} has no shared or own field "${name}".`);
        checkShape(z.int().min(0).lt(width), index, `The index into "${name}"`);
        if (isIds && type !== Int32Array) throw new InputError(`To hold vertices, "${name}" must be an Int32Array.`);
        const column: Column = {
          type: isIds ? 'text' : type === Float32Array || type === Float64Array ? 'real' : 'integer',
        };
        this.columns.set(column, done.values(name, index));
        return column;
      };
      return {
        rounds: done.rounds,
        totals: done.totals,
        numbers: (name, index = 0) => columnOf(name, index, false),
        ids: (name, index = 0) => columnOf(name, index, true),
      };
    });
  }

  private writeTable(given: Readonly<Record<string, Column>>, atLeast?: number): Promise<Written> {
    if (this.hasTable) throw new InputError('An analysis has one table. Give writeTable all of its columns at once.');
    const columns = Object.entries(given).map(([name, column]): VertexColumn => {
      checkShape(
        identifier.refine((each) => each !== 'vertex', 'the first column has that name'),
        name,
        `The column "${name}"`,
      );
      const values = this.columns.get(column);
      if (!values)
        throw new InputError(`The column "${name}" must come from numbers() or ids() of what converge gave.`);
      return { name, type: column.type, values };
    });
    if (columns.length === 0) throw new InputError('writeTable needs at least one column.');
    checkShape(z.number().optional(), atLeast, 'atLeast');
    this.hasTable = true;
    return this.inTurn(async () => {
      const {
        analysis: { name },
        script,
      } = this.declared;
      for (const { name: column, values } of columns.filter(({ type }) => type === 'text')) {
        await checkVertices(this.run, `${script.file}: the column "${column}"`, {
          values,
          vertices: this.graph.vertices,
        });
      }
      const { rows, top } = await exportVertices(this.run, this.graph, { name, columns, atLeast });
      this.found = { ...this.found, top, topBy: columns[0].name };
      return { rows, top: structuredClone(top) };
    });
  }
}
