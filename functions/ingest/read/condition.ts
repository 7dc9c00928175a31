/** The syntax of `--where`: SQL's conditions over columns and constants. */
import { InputError } from '../../engine/errors.ts';
import { MOST_DEPTH } from './limits.ts';

export type Operand =
  | { readonly kind: 'column' | 'text' | 'number' | 'date' | 'boolean'; readonly text: string }
  | { readonly kind: 'null'; readonly text: 'NULL' };

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

export type Condition =
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition }
  | { readonly kind: 'compare'; readonly left: Operand; readonly sign: Comparison; readonly right: Operand }
  | { readonly kind: 'like'; readonly left: Operand; readonly pattern: string; readonly ignoresCase: boolean }
  | { readonly kind: 'null'; readonly left: Operand };

const TOKEN =
  /'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\d{4}-\d\d-\d\d|[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![\p{L}\d_])|[\p{L}\d_][\p{L}\p{M}\d_.]*|<[=>]|[>!=]=|\S/giu;
const KEYWORD = /^(and|or|not|in|between|i?like|is)$/i;
const ISO_DATE = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d(:?\d\d)?)?)?$/;
const SIGNS: Readonly<Record<string, Comparison>> = {
  '=': '=',
  '==': '=',
  '!=': '<>',
  '<>': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
};

const not = (part: Condition): Condition => ({ kind: 'not', part });
const compare = (left: Operand, sign: Comparison, right: Operand): Condition => ({
  kind: 'compare',
  left,
  sign,
  right,
});
const unquoted = (token: string): string => token.slice(1, -1).replaceAll(token[0] + token[0], token[0]);

class Parser {
  /** Every column named so far. */
  readonly columns = new Set<string>();
  private readonly tokens: readonly string[];
  private at = 0;

  constructor(private readonly text: string) {
    this.tokens = text.match(TOKEN) ?? [];
  }

  whole(): Condition {
    const condition = this.either(0);
    if (this.at < this.tokens.length) throw this.expected('AND, OR or a comparison');
    return condition;
  }

  private either(depth: number): Condition {
    const parts = [this.both(depth)];
    while (this.takes('or')) parts.push(this.both(depth));
    return parts.length > 1 ? { kind: 'or', parts } : parts[0];
  }

  private both(depth: number): Condition {
    const parts = [this.single(depth)];
    while (this.takes('and')) parts.push(this.single(depth));
    return parts.length > 1 ? { kind: 'and', parts } : parts[0];
  }

  private single(depth: number): Condition {
    if (depth > MOST_DEPTH) throw new InputError(`--where is nested more than ${MOST_DEPTH} deep. Simplify it.`);
    if (this.takes('not')) return not(this.single(depth + 1));
    if (!this.takes('(')) return this.predicate(this.operand());
    const inner = this.either(depth + 1);
    this.require(')');
    return inner;
  }

  private predicate(left: Operand): Condition {
    if (Object.hasOwn(SIGNS, this.tokens[this.at])) return compare(left, SIGNS[this.tokens[this.at++]], this.operand());
    const isTest = this.takes('is');
    const isNegated = this.takes('not');
    if (isTest) this.require('null');
    const found: Condition | undefined = isTest ? { kind: 'null', left } : this.membership(left);
    if (found) return isNegated ? not(found) : found;
    if (isNegated) throw this.expected('IN, BETWEEN or LIKE');
    if (left.kind !== 'column' && left.kind !== 'boolean') throw this.expected('a comparison');
    return compare(left, '=', { kind: 'boolean', text: 'true' });
  }

  private membership(left: Operand): Condition | undefined {
    if (this.takes('between')) {
      const least = this.operand();
      this.require('and');
      return { kind: 'and', parts: [compare(left, '>=', least), compare(left, '<=', this.operand())] };
    }
    if (this.takes('in')) {
      this.require('(');
      const parts = [compare(left, '=', this.operand())];
      while (this.takes(',')) parts.push(compare(left, '=', this.operand()));
      this.require(')');
      return { kind: 'or', parts };
    }
    const ignoresCase = this.takes('ilike');
    if (!ignoresCase && !this.takes('like')) return undefined;
    if (!/^'./s.test(this.tokens[this.at] ?? '')) throw this.expected("a pattern such as 'a%'");
    return { kind: 'like', left, pattern: unquoted(this.tokens[this.at++]), ignoresCase };
  }

  private operand(): Operand {
    const [token = '', next = ''] = this.tokens.slice(this.at, this.at + 2);
    const isTyped = /^(date|timestamp)$/i.test(token) && /^'./s.test(next);
    const operand = isTyped ? ({ kind: 'date', text: unquoted(next) } as const) : operandOf(token);
    if (!operand) throw this.expected("a column, a number or 'text' in single quotes");
    if (operand.kind === 'column') this.columns.add(operand.text);
    this.at += isTyped ? 2 : 1;
    return operand;
  }

  private takes(word: string): boolean {
    const isNext = this.tokens[this.at]?.toLowerCase() === word;
    if (isNext) this.at++;
    return isNext;
  }

  private require(word: string): void {
    if (!this.takes(word)) throw this.expected(`"${word.toUpperCase()}"`);
  }

  private expected(what: string): InputError {
    const place = this.at < this.tokens.length ? `at ${this.tokens[this.at]}` : 'at its end';
    return new InputError(
      `--where ${JSON.stringify(this.text)} needs ${what} ${place}. Write it as in "amount > 100 AND kind IN ('card', 'wire')".`,
    );
  }
}

function operandOf(token: string): Operand | undefined {
  if (/^'./s.test(token)) return { kind: ISO_DATE.test(unquoted(token)) ? 'date' : 'text', text: unquoted(token) };
  if (/^["`]./s.test(token)) return { kind: 'column', text: unquoted(token) };
  if (ISO_DATE.test(token)) return { kind: 'date', text: token };
  if (/^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(token) && !Number.isNaN(Number(token))) return { kind: 'number', text: token };
  if (/^(true|false)$/i.test(token)) return { kind: 'boolean', text: token };
  if (/^null$/i.test(token)) return { kind: 'null', text: 'NULL' };
  return /^[\p{L}\d_]/u.test(token) && !KEYWORD.test(token) ? { kind: 'column', text: token } : undefined;
}

/** Throws `InputError` unless the text is a condition. */
export function parseCondition(text: string): { condition: Condition; columns: string[] } {
  const parser = new Parser(text);
  return { condition: parser.whole(), columns: [...parser.columns] };
}
