/** XML as a stream of elements. The parser knows only XML's own five entities, and fetches nothing. */
import { SaxesParser } from 'saxes';
import { MOST_DEPTH, MOST_LINE_BYTES } from '../limits.ts';
import { CUT_SHORT, faultAt, inSlices, TOO_DEEP, TOO_LONG } from './nested.ts';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their namespace's prefix. */
export interface XmlHandler {
  open(name: string, attributes: Attributes, line: number): void;
  /** `text` is what followed the last tag. */
  close?(name: string, text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Yields after each slice of text, so that the caller can pass on what the handler has made of it. */
export async function* parseXml(
  chunks: AsyncIterable<Uint8Array>,
  file: string,
  handler: XmlHandler,
): AsyncGenerator<void> {
  const parser = new SaxesParser();
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const fail = (cause: string): never => {
    throw faultAt(file, parser.line, cause);
  };
  let [text, depth, sinceTag, isBegun] = ['', 0, 0, false];
  const append = (more: string): void => {
    text += more;
  };
  parser.on('text', append);
  parser.on('cdata', append);
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MOST_DEPTH) fail(TOO_DEEP);
    text = '';
    sinceTag = 0;
    handler.open(localName(name), attributes, parser.line);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    handler.close?.(localName(name), text);
    text = '';
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      fail('the file defines entities, which are never expanded. Write their text in their place');
  });
  parser.on('error', ({ message }) =>
    fail(`the XML is malformed (${message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 100)}). Correct it`),
  );
  for await (const slice of inSlices(chunks)) {
    sinceTag += slice.length;
    if (sinceTag > MOST_LINE_BYTES) fail(TOO_LONG);
    let decoded = '';
    try {
      decoded = decoder.decode(slice, { stream: true });
    } catch {
      fail('the text from here on is not UTF-8. Name its --encoding');
    }
    // Blank lines above the declaration are not XML, but they are harmless.
    if (!isBegun) decoded = decoded.replace(/^(\s+)(<\?xml[^>]*>)/, '$2$1');
    isBegun = true;
    parser.write(decoded);
    yield;
  }
  if (depth > 0) fail(CUT_SHORT);
  parser.close();
}
