/** XML in which every attribute and every string is text. */

export interface Element {
  readonly tag: string;
  readonly attributes: Attributes;
  readonly children: readonly (Element | string)[];
}

type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;
type Child = Element | string | false | undefined;

export const element = (tag: string, attributes: Attributes = {}, ...children: Child[]): Element => ({
  tag,
  attributes,
  children: children.filter((child) => child !== false && child !== undefined),
});

const escaped = (text: string, special: RegExp): string => text.replace(special, (mark) => `&#${mark.charCodeAt(0)};`);

function spell({ tag, attributes, children }: Element, indent: string): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const start = `${indent}<${tag}${given.map(([name, value]) => ` ${name}="${escaped(`${value}`, /[&<"\n]/g)}"`).join('')}`;
  if (children.length === 0) return `${start}/>\n`;
  const isText = typeof children[0] === 'string';
  const inner = children.map((child) =>
    typeof child === 'string' ? escaped(child, /[&<>]/g) : spell(child, `${indent}  `),
  );
  return isText ? `${start}>${inner.join('')}</${tag}>\n` : `${start}>\n${inner.join('')}${indent}</${tag}>\n`;
}

export const WRITTEN_BY = '<!-- Written by graphstep galaxy, which replaces it each time. -->';

export const documentOf = (root: Element): string => `${WRITTEN_BY}\n${spell(root, '')}`;
