/** Markup in which every interpolated value is text, unless it is markup itself. */

export class Html {
  constructor(readonly source: string) {}
}

/** `undefined` and `false` leave nothing. */
export type Content = Html | string | number | undefined | false | readonly Content[];

// biome-ignore lint/suspicious/noControlCharactersInRegex: ids may hold them, and a page may not
const SPECIAL = /[&<>"'\0-\x08\x0b-\x1f]/g;
/** Unicode has a picture of each control character, from here on. */
const CONTROL_PICTURES = 0x2400;

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  return `&#${code < 32 ? CONTROL_PICTURES + code : code};`;
}

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (content === undefined || content === false) return '';
  if (typeof content === 'number') return `${content}`;
  if (!Array.isArray(content)) return `${content}`.replace(SPECIAL, escapeCharacter);
  let source = '';
  for (let i = 0; i < content.length; i++) source += sourceOf(content[i]);
  return source;
}

export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  let source = parts[0];
  for (let i = 0; i < values.length; i++) source += sourceOf(values[i]) + parts[i + 1];
  return new Html(source);
}
