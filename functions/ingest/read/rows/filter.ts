/** Evaluates `--where` on a row, with SQL's three truth values. */
import { InputError } from '../../../engine/errors.ts';
import { type Comparison, type Condition, type Operand, parseCondition } from '../condition.ts';
import type { Where } from '../layout.ts';
import { instantsOf } from './dates.ts';
import type { Fields } from './fields.ts';
import { type DecimalMark, isAmbiguous, parseNumber } from './numbers.ts';
import { quoted, type RowSink } from './sink.ts';

/** A row's cell in a column, or null where it has no value. */
export type Cells = (column: number) => string | null;

/** Null is SQL's unknown. */
type Test = (cells: Cells) => boolean | null;

/** What a text is worth in a comparison. Undefined if it is not of the kind. */
type Value = number | bigint | string;

/** Not an `Error`, which would take a stack trace for each row that is skipped. */
class BadCell {
  constructor(readonly cause: string) {}
}

const HOLDS: Readonly<Record<Comparison, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

function numberOf(text: string, decimal?: DecimalMark): Value | undefined {
  if (/^[+-]?\d{1,400}$/.test(text)) return text.length < 16 ? Number(text) : BigInt(text);
  const value = !decimal && /^-?\d+\.\d+$/.test(text) ? Number(text) : parseNumber(text, decimal);
  return Number.isNaN(value) ? undefined : value;
}

function dateOf(text: string): Value | undefined {
  const instants = instantsOf(text);
  return instants.length === 1 ? instants[0] : undefined;
}

const truthOf = (text: string): Value | undefined =>
  /^(true|t|yes|y|1)$/i.test(text) ? 1 : /^(false|f|no|n|0)$/i.test(text) ? 0 : undefined;

const AS = { number: numberOf, date: dateOf, boolean: truthOf, text: (text: string): Value => text } as const;
type Kind = keyof typeof AS;

function faultOf(kind: Kind, text: string): string {
  if (kind === 'boolean') return 'is neither true nor false. Correct it';
  if (kind === 'date')
    return `${instantsOf(text).length > 1 ? 'could be two dates' : 'is not a date'}. Write dates as 2024-12-31`;
  return isAmbiguous(text) ? 'could be two numbers. Say which with --decimal' : 'is not a number. Correct it';
}

/** Texts are in the order of their code points, which is that of their UTF-8 and not of JavaScript's strings. */
function orderOf(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string' && /[\ud800-\udfff]/.test(a + b)) {
    return Buffer.compare(Buffer.from(a), Buffer.from(b));
  }
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Takes each run between `%` at its first place, so that no pattern backtracks. */
function likeness(pattern: string, ignoresCase: boolean): RegExp {
  const [first, ...rest] = pattern
    .split('%')
    .map((run) => run.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('_', '.'));
  const runs = rest.map((run, i) => (i === rest.length - 1 ? `.*${run}` : `(?=(.*?${run}))(?:\\${i + 1})`));
  return new RegExp(`^${first}${runs.join('')}$`, ignoresCase ? 'isu' : 'su');
}

export class RowFilter {
  private readonly test: Test;

  constructor(private readonly where: Where) {
    this.test = this.compile(parseCondition(where.text).condition);
  }

  /** A row that is not kept is counted, as filtered out or as bad. */
  keeps(cells: Cells, sink: RowSink): boolean {
    try {
      if (this.test(cells) === true) return true;
    } catch (error) {
      if (!(error instanceof BadCell)) throw error;
      return sink.reject(error.cause);
    }
    sink.filtered++;
    return false;
  }

  keepsFields(fields: Fields, sink: RowSink): boolean {
    return this.keeps((column) => fields.text(column) || null, sink);
  }

  private compile(condition: Condition): Test {
    switch (condition.kind) {
      case 'and':
      case 'or': {
        const parts = condition.parts.map((part) => this.compile(part));
        const decisive = condition.kind === 'or';
        return (cells) => {
          let truth: boolean | null = !decisive;
          for (const part of parts) {
            const own = part(cells);
            if (own === decisive) return own;
            if (own === null) truth = null;
          }
          return truth;
        };
      }
      case 'not': {
        const part = this.compile(condition.part);
        return (cells) => {
          const truth = part(cells);
          return truth === null ? null : !truth;
        };
      }
      case 'null': {
        const read = this.reader(condition.left, 'text');
        return (cells) => read(cells) === null;
      }
      case 'like': {
        const [read, pattern] = [
          this.reader(condition.left, 'text'),
          likeness(condition.pattern, condition.ignoresCase),
        ];
        return (cells) => {
          const text = read(cells);
          return text === null ? null : pattern.test(text as string);
        };
      }
      case 'compare':
        return this.comparison(condition.left, HOLDS[condition.sign], condition.right);
    }
  }

  /** A constant says what kind of thing is compared. Two columns are numbers or dates where both cells are. */
  private comparison(left: Operand, holds: (order: number) => boolean, right: Operand): Test {
    const constant = (['number', 'date', 'boolean', 'text'] as const).find(
      (kind) => left.kind === kind || right.kind === kind,
    );
    const [readLeft, readRight] = [left, right].map((operand) => this.reader(operand, constant ?? 'text'));
    return (cells) => {
      const [a, b] = [readLeft(cells), readRight(cells)];
      if (a === null || b === null) return null;
      return holds(constant ? orderOf(a, b) : this.orderOfCells(a as string, b as string));
    };
  }

  private orderOfCells(a: string, b: string): number {
    for (const kind of ['number', 'date'] as const) {
      const [x, y] = [a, b].map((text) => AS[kind](text, this.where.decimal));
      if (x !== undefined && y !== undefined) return orderOf(x, y);
    }
    const vague = [a, b].find((text) => instantsOf(text).length > 1);
    if (vague) throw new BadCell(`for --where, ${quoted(vague)} ${faultOf('date', vague)}`);
    return orderOf(a, b);
  }

  private reader({ kind: own, text: name }: Operand, kind: Kind): (cells: Cells) => Value | null {
    const { columns, decimal, doubtsPoints } = this.where;
    if (own !== 'column') {
      const value = own === 'null' ? null : AS[kind](name);
      if (value === undefined) throw new InputError(`In --where, ${quoted(name)} ${faultOf(kind, name)}.`);
      return () => value;
    }
    const column = columns[name];
    return (cells) => {
      const text = cells(column);
      const value = text === null ? null : AS[kind](text, decimal);
      const isVague = doubtsPoints && kind === 'number' && text?.includes('.') && isAmbiguous(text);
      if (value !== undefined && !isVague) return value;
      throw new BadCell(`for --where, the ${name} ${quoted(text as string)} ${faultOf(kind, text as string)}`);
    };
  }
}
