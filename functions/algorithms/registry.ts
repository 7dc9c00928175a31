import type { AnyAnalysis } from './analysis.ts';
import { cliques } from './cliques/index.ts';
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
  communities,
  sphere,
  entropy,
  embed,
  links,
};

export type BuiltIns = typeof byName;

export const analyses: readonly AnyAnalysis[] = Object.values(byName);

export const builtIn = (name: string): AnyAnalysis | undefined => analyses.find((analysis) => analysis.name === name);

/** What a file gets when nothing names an analysis. */
export const defaultAnalyses: readonly string[] = ['kcore', 'triangles', 'ktruss'];
