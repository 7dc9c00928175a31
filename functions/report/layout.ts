/** The pieces that sections are made of. */
import type { Heading, Headline } from '../program/view.ts';
import { type Content, Html, html } from './html.ts';

export interface Section {
  readonly title: string;
  /** Small print beside the title. */
  readonly tag?: string;
  /** What was found, in a sentence or two. */
  readonly lead?: Content;
  readonly headlines?: readonly Headline[];
  readonly cards: readonly Content[];
}

export type Fact = readonly [label: string, value: Content];

export const card = (title: string, body: Content, caption?: Content, width?: 'wide'): Html =>
  html`<figure class="card ${width}"><figcaption><h3>${title}</h3>${caption && html`<p>${caption}</p>`}</figcaption>${body}</figure>\n`;

export const isWideCard = (content: Content): boolean =>
  content instanceof Html && content.source.startsWith('<figure class="card wide');

export const strong = (text: Content): Html => html`<b>${text}</b>`;

/** `bdi` keeps an id in a right-to-left script from reordering the words around it. */
export const vertexId = (id: string): Html => html`<bdi class="id">${id}</bdi>`;

export const idList = (ids: readonly string[], more?: string | false): Html =>
  html`<ul class="ids">${ids.map((id) => html`<li>${vertexId(id)}</li>`)}${more && html`<li class="more">${more}</li>`}</ul>`;

export const factList = (facts: readonly (Fact | false | undefined)[]): Html =>
  html`<dl class="facts">${facts.map((fact) => fact && html`<div><dt>${fact[0]}</dt><dd>${fact[1]}</dd></div>`)}</dl>`;

/** A bar of one or two parts, each a share of the full width. */
export const meter = (...shares: number[]): Html =>
  html`<span class="meter">${shares.map((share) => html`<i style="width:${Math.round(1000 * Math.max(0, share || 0)) / 10}%"></i>`)}</span>`;

export function table(headings: readonly Heading[], rows: readonly (readonly Content[])[]): Html {
  const classes = headings.map(({ holds }) => holds && html` class="${holds}"`);
  const head = headings.map(({ title }, i) => html`<th${classes[i]}>${title}</th>`);
  const body = rows.map((row) => html`<tr>${row.map((cell, i) => html`<td${classes[i]}>${cell}</td>`)}</tr>`);
  return html`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}
