import type { AnyAnalysis } from './analysis.ts';
import { betweenness } from './betweenness/index.ts';
import { classify } from './classify/index.ts';
import { cliques } from './cliques/index.ts';
import { closeness } from './closeness/index.ts';
import { communities } from './communities/index.ts';
import { components } from './components/index.ts';
import { degrees } from './degrees.ts';
import { embed } from './embed/index.ts';
import { entropy } from './entropy.ts';
import { kcore } from './kcore/index.ts';
import { ktruss } from './ktruss/index.ts';
import { links } from './links/index.ts';
import { maximalCliques } from './maximal-cliques/index.ts';
import { pagerank } from './pagerank/index.ts';
import { rectangles } from './rectangles/index.ts';
import { similar } from './similar/index.ts';
import { simplify } from './simplify.ts';
import { sphere } from './sphere/index.ts';
import { sssp } from './sssp/index.ts';
import { triangles } from './triangles/index.ts';

/** Analyses named together run in this order: trusses before triangles, whose counts they find on the way. */
const byName = {
  kcore,
  ktruss,
  triangles,
  cliques,
  'maximal-cliques': maximalCliques,
  rectangles,
  sssp,
  degrees,
  simplify,
  components,
  pagerank,
  betweenness,
  closeness,
  similar,
  communities,
  sphere,
  entropy,
  embed,
  links,
  classify,
};

export type BuiltIns = typeof byName;

export const analyses: readonly AnyAnalysis[] = Object.values(byName);

export const builtIn = (name: string): AnyAnalysis | undefined => analyses.find((analysis) => analysis.name === name);

/** What a file gets when nothing names an analysis. */
export const defaultAnalyses: readonly string[] = ['kcore', 'triangles', 'ktruss'];

const own: { readonly analysis: AnyAnalysis; readonly digest: string }[] = [];

/** `digest` tells one version of a user's code from another. */
export function addOwnAnalysis(analysis: AnyAnalysis, digest: string): void {
  own.push({ analysis, digest });
  // Every process must run them in one order, whichever it loaded first.
  own.sort((a, b) => (a.analysis.name < b.analysis.name ? -1 : 1));
}

/** The users' own analyses that this process has loaded. */
export const ownAnalyses = (): AnyAnalysis[] => own.map(({ analysis }) => analysis);

export const allAnalyses = (): AnyAnalysis[] => [...analyses, ...ownAnalyses()];

export const digestOf = (name: string): string | undefined =>
  own.find(({ analysis }) => analysis.name === name)?.digest;
