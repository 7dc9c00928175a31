/** The report in a real browser. GRAPHSTEP_CHROMIUM names one that is not on the PATH. */
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { renderReport } from '../../functions/report/index.ts';
import { AWKWARD_IDS, awkwardRun, STEPS } from '../report/summaries.ts';
import { sampleGraph, sampleJobs } from '../support/analyses.ts';
import { workspace } from '../support/command.ts';
import { runJob } from '../support/run-job.ts';

function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)));
  const found = process.env.GRAPHSTEP_CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (!found) throw new Error('This test needs Chromium. Put it on the PATH, or name it in GRAPHSTEP_CHROMIUM.');
  return found;
}

let browser: Browser;
let source: string;

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  const { summary } = await awkwardRun();
  source = renderReport({ ...summary, warnings: AWKWARD_IDS, analyses: { ...summary.analyses, ...STEPS } });
}, 120_000);

afterAll(() => browser?.close());

/** Opens the report as a file. `events` gathers what must not happen. */
async function open(width: number, colorScheme: 'light' | 'dark' = 'light') {
  const url = pathToFileURL(path.join(workspace({ 'report.html': source }).cwd, 'report.html')).href;
  const page = await browser.newPage({ viewport: { width, height: 800 }, colorScheme, offline: true });
  onTestFinished(() => page.close());
  const events: string[] = [];
  page.on('request', (request) => request.url() === url || events.push(`request ${request.url()}`));
  page.on('console', (message) => events.push(message.text()));
  page.on('pageerror', (error) => events.push(error.message));
  page.on('dialog', (dialog) => events.push(`dialog ${dialog.message()}`));
  await page.goto(url);
  return { page, events };
}

/** Chart labels that leave their card, and labels of axes or of discs that touch. It runs in the page. */
const MISPLACED_LABELS = `[...document.querySelectorAll('.card')].flatMap((card) => {
  const room = card.getBoundingClientRect();
  const labels = [...card.querySelectorAll('text')].map((text) => [text, text.getBoundingClientRect()])
    .filter(([, box]) => box.width > 0);
  const touch = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return labels
    .filter(([text, box]) => box.left < room.left || box.right > room.right ||
      (text.closest('.area, .network') && labels.some(([, other]) => touch(box, other))))
    .map(([text]) => card.querySelector('h3').textContent + ': ' + text.textContent);
})`;

test.each([
  [360, 'light'],
  [768, 'dark'],
  [1280, 'light'],
] as const)('at %i pixels, %s, it fits, asks for nothing and has no errors', async (width, scheme) => {
  const { page, events } = await open(width, scheme);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
  expect(await page.evaluate(MISPLACED_LABELS)).toEqual([]);
  const colour = await page.evaluate<string>('getComputedStyle(document.body).backgroundColor');
  expect(Number(/\d+/.exec(colour)) > 128).toBe(scheme === 'light');
  expect(events).toEqual([]);
});

test('every section is there, and every chart has its room', async () => {
  const { page } = await open(360);
  for (const title of [
    'The whole graph',
    'Degree distribution',
    'Core distribution',
    'Truss distribution',
    'Clique counts',
    'Distance distribution',
    'pagerank',
    'Cumulative distribution of degree',
    'rank against degree',
    'A picture of the embedding',
  ]) {
    const figure = page.locator('figure', { has: page.getByRole('heading', { name: title, exact: true }) });
    const box = await figure.first().getByRole('img').boundingBox();
    expect(Math.min(box?.width ?? 0, box?.height ?? 0), title).toBeGreaterThan(180);
  }
  expect(await page.locator('h3').allTextContents()).toEqual(
    expect.arrayContaining(['Top vertices by PageRank', 'Most critical vertices', 'By step']),
  );
  await page.getByRole('link', { name: 'Time and cost' }).click();
  expect(await page.locator(':target h2').textContent()).toBe('Time and cost');
});

test('a vertex of the drawing lights its own edges', async () => {
  const { page } = await open(1280);
  const vertex = page.locator('.ring g').first();
  await vertex.locator('circle').hover();
  const lit = `[...document.querySelectorAll('.ring path')].filter((path) => getComputedStyle(path).strokeOpacity === '1')`;
  expect(await page.evaluate(`${lit}.map((path) => path.getAttribute('d'))`)).toEqual([
    await vertex.locator('path').getAttribute('d'),
  ]);
});

test('a vertex of the whole graph shows its own edges', async () => {
  const { page } = await open(1280);
  const vertex = page.locator('.network.across').first().locator('g').last();
  await vertex.locator('circle').hover();
  const shown = `[...document.querySelectorAll('.network g path')].filter((path) => getComputedStyle(path).display !== 'none')`;
  await expect
    .poll(() => page.evaluate(`${shown}.map((path) => path.getAttribute('d'))`))
    .toEqual([await vertex.locator('path').getAttribute('d')]);
});

test('awkward ids are shown as they are, and make no elements', async () => {
  const { page } = await open(360);
  expect(await page.locator('script, img, h1 *').count()).toBe(0);
  expect(await page.title()).toBe('<i>edges.csv · graphstep report');
  expect(await page.locator('aside li').allTextContents()).toEqual(AWKWARD_IDS);
  expect(await page.locator('td .id').allTextContents()).toEqual(expect.arrayContaining(AWKWARD_IDS));
  const tips = await page.locator('.ring title').allTextContents();
  expect(tips.map((tip) => tip.replace(/: \d+ neighbours? here$/, ''))).toEqual(expect.arrayContaining(AWKWARD_IDS));
});

test.each(sampleJobs)('$name by $method is drawn', async ({ name, options }) => {
  const { summary } = await runJob(name, sampleGraph, { ...options, shards: 2 });
  expect(renderReport(summary)).not.toMatch(/NaN|Infinity|undefined|\[object|could not be drawn/);
});
