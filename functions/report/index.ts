/** `report.html`: one page made from the summary alone, with no script and nothing to fetch. */
import { builtIn } from '../algorithms/registry.ts';
import { countOf, duration } from '../program/numbers.ts';
import type { Headline } from '../program/view.ts';
import type { AnalysisSummary, Summary } from '../results/summary.ts';
import { convergenceSection } from './convergence.ts';
import { costSection } from './costs.ts';
import { entrySection } from './findings.ts';
import { type Content, Html, html } from './html.ts';
import { isWideCard, type Section } from './layout.ts';
import { coloursOf, graphSection, inputOf } from './overview.ts';
import { STYLE } from './style.ts';

export const REPORT_FILE = 'report.html';

const MOST_HEADLINES = 12;
/** Text is escaped anyway. This makes the browser hold the page to it. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MARK = html`<svg viewBox="0 0 24 24" aria-hidden="true"><path d="M4 20h8v-8h8V4"/><circle cx="4" cy="20" r="3"/><circle cx="12" cy="12" r="3"/><circle cx="20" cy="4" r="3"/></svg>`;

const tile = ({ label, value, note }: Headline): Html =>
  html`<div><dt>${label}</dt><dd>${value}</dd>${note && html`<dd class="note">${note}</dd>`}</div>`;

const sectionOf = ({ title, tag, lead, cards }: Section, i: number, isHalf: boolean): Html =>
  html`<section id="s${i}"${isHalf && html` class="half"`}><div class="heading"><h2>${title}</h2>${tag && html`<span>${tag}</span>`}</div>
<p class="lead">${lead}</p><div class="cards">${cards}</div></section>\n`;

/** Neighbours with one card each share a row on a wide screen. */
function arrange(sections: readonly Section[]): Html[] {
  const isNarrow = (i: number): boolean =>
    sections[i]?.cards.filter(Boolean).length === 1 && !sections[i].cards.some(isWideCard);
  let isOpen = false;
  return sections.map((section, i) => {
    const wasOpen = isOpen;
    isOpen = !wasOpen && isNarrow(i) && isNarrow(i + 1);
    return sectionOf(section, i, wasOpen || isOpen);
  });
}

/** A line could break at any of a flag's hyphens. */
const withFlagsWhole = (text: string): Content =>
  text.split(/(--[a-z][a-z-]*)/).map((part, i) => (i % 2 === 1 ? html`<span class="flag">${part}</span>` : part));

const warningsOf = ({ warnings }: Summary): Content =>
  warnings.length > 0 &&
  html`<aside><h2>${countOf(warnings.length, 'warning')}</h2><ul>${warnings.map((text) => html`<li>${withFlagsWhole(text)}</li>`)}</ul></aside>`;

function sectionsOf(summary: Summary): Section[] {
  // The map is a large graph's picture, so it comes next to the graph. A workflow's steps keep their order.
  const leads = ({ map, type }: AnalysisSummary): number => Number(map !== undefined && type === undefined);
  const entries = Object.entries(summary.analyses).sort(([, a], [, b]) => leads(b) - leads(a));
  // A folder keeps the run's other analyses beside an update of its shortest paths.
  const isCurrent = (name: string): boolean => !summary.update || builtIn(name)?.isUpdatable === true;
  const current = entries.filter(([name]) => isCurrent(name));
  const found = entries.map(([name, figures]): Section => {
    if (isCurrent(name)) return entrySection(name, figures, summary.graph, coloursOf(summary, name));
    return { ...entrySection(name, figures), tag: 'from before the updates', headlines: [] };
  });
  return [
    graphSection(summary),
    ...found,
    convergenceSection(current),
    costSection(summary, [['ingest', summary.ingest], ...current]),
  ].filter(({ lead, cards }) => lead || cards.some(Boolean));
}

export function renderReport(summary: Summary): string {
  const sections = sectionsOf(summary);
  const { name = summary.run } = inputOf(summary);
  const title = name.split(/[/\\]/).findLast((part) => part !== '') ?? name;
  const all = sections.flatMap((section) => section.headlines ?? []);
  // A step that evaluates another's result would repeat its tile.
  const headlines = all
    .filter((one, i) => all.findIndex(({ label, value }) => label === one.label && value === one.value) === i)
    .slice(0, MOST_HEADLINES);
  const about = [
    summary.update && `after batch ${summary.update.number}`,
    `${duration(summary.seconds)} on ${countOf(summary.shards, 'shard')}`,
  ];
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">
<title>${title} · graphstep report</title><style>${new Html(STYLE)}</style></head><body>
<header><div><p class="brand">${MARK}graphstep report</p><h1>${title}</h1><p class="about">${about.filter(Boolean).join(' · ')}</p>
<dl class="tiles">${headlines.map(tile)}</dl></div></header>
<nav><div>${sections.map((section, i) => html`<a href="#s${i}">${section.title}</a>`)}</div></nav>
<main>${warningsOf(summary)}${arrange(sections)}</main>
<footer>Run ${summary.run}. This page is made from summary.json.</footer></body></html>\n`.source;
}
