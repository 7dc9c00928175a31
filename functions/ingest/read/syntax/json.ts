/** JSON as a stream of the values at chosen places, so that a long list is never held whole. */
import { Tokenizer, TokenizerError, TokenType } from '@streamparser/json';
import { MOST_DEPTH, MOST_LINE_BYTES } from '../limits.ts';
import { CUT_SHORT, faultAt, inSlices, TOO_DEEP, TOO_LONG } from './nested.ts';

export interface JsonHandler {
  /** Whether the members of the list or object at this path are wanted whole. Places in lists are left out of paths. */
  collects(path: string, isList: boolean): boolean;
  /** A member of one that is collected, or a plain value anywhere else. `path` is that of what holds it. */
  take(path: string, key: string | undefined, value: unknown, line: number): void;
}

/** An integer too long for a double stays text. */
class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    return (text.length > 15 && /^-?\d+$/.test(text) ? text : Number(text)) as number;
  }
}

interface Level {
  readonly isList: boolean;
  readonly path: string;
  readonly line: number;
  readonly collects: boolean;
  /** Only within a member that is wanted. */
  readonly built?: unknown[] | Record<string, unknown>;
  key?: string;
}

class Walk {
  line = 1;
  /** Bytes since a value was last passed on or passed over. */
  held = 0;
  readonly levels: Level[] = [];
  private expects: 'value' | 'key' | 'colon' | 'comma' = 'value';

  constructor(
    private readonly file: string,
    private readonly handler: JsonHandler,
  ) {}

  fail(cause: string): never {
    throw faultAt(this.file, this.line, cause);
  }

  step(token: TokenType, value: unknown): void {
    const { expects } = this;
    const level = this.levels.at(-1);
    const closer = level?.isList ? TokenType.RIGHT_BRACKET : TokenType.RIGHT_BRACE;
    if (level && token === closer && (expects === 'comma' || expects === (level.isList ? 'value' : 'key'))) {
      this.levels.pop();
      this.complete(level.built, level.line);
    } else if (expects === 'comma' && level && token === TokenType.COMMA) this.expects = level.isList ? 'value' : 'key';
    else if (expects === 'colon' && token === TokenType.COLON) this.expects = 'value';
    else if (expects === 'key' && level && token === TokenType.STRING) {
      level.key = value as string;
      this.expects = 'colon';
    } else if (expects === 'value' && (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET)) {
      this.open(token === TokenType.LEFT_BRACKET, level);
    } else if (expects === 'value' && token >= TokenType.TRUE) this.complete(value, this.line);
    else this.fail(`the JSON is malformed at ${JSON.stringify(String(value).slice(0, 40))}. Correct it`);
  }

  private open(isList: boolean, outer?: Level): void {
    if (this.levels.length === MOST_DEPTH) this.fail(TOO_DEEP);
    const built = outer?.collects || outer?.built ? (isList ? [] : {}) : undefined;
    const path = built || !outer ? '' : `${outer.path}/${outer.key ?? ''}`;
    this.levels.push({
      isList,
      path,
      built,
      line: this.line,
      collects: !built && this.handler.collects(path, isList),
      key: undefined,
    });
    this.expects = isList ? 'value' : 'key';
  }

  private complete(value: unknown, line: number): void {
    const level = this.levels.at(-1);
    this.expects = 'comma';
    if (Array.isArray(level?.built)) level.built.push(value);
    else if (level?.built) {
      if (level.key !== '__proto__') level.built[level.key as string] = value;
    } else {
      this.held = 0;
      if (level && value !== undefined) this.handler.take(level.path, level.key, value, line);
    }
  }
}

/** Yields after each slice of text, so that the caller can pass on what the handler has made of it. */
export async function* parseJson(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
  handler: JsonHandler,
): AsyncGenerator<void> {
  const walk = new Walk(file, handler);
  const tokenizer = new ExactTokenizer();
  tokenizer.onToken = ({ token, value }): void => walk.step(token, value);
  tokenizer.onError = (error): void => {
    if ((error as NodeJS.ErrnoException).code === 'ERR_ENCODING_INVALID_ENCODED_DATA')
      walk.fail('the text is not UTF-8. Name its --encoding');
    if (!(error instanceof TokenizerError)) throw error;
    const found = /^Unexpected (".*?") at/s.exec(error.message)?.[1];
    walk.fail(
      `the JSON is malformed${found ? ` at ${found}` : ''}. ${found === '"N"' ? 'Write null for NaN' : 'Correct it'}`,
    );
  };
  for await (const slice of inSlices(chunks)) {
    walk.held += slice.length;
    if (walk.held > MOST_LINE_BYTES) walk.fail(TOO_LONG);
    for (let at = 0; at < slice.length; ) {
      const end = slice.indexOf(10, at) + 1;
      tokenizer.write(slice.subarray(at, end || slice.length));
      at = end || slice.length;
      if (end) walk.line++;
    }
    yield;
  }
  if (walk.levels.length > 0) walk.fail(CUT_SHORT);
}
