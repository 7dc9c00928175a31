/** The type of each analysis's entry in the summary, taken from the analysis itself. */
import type { cliques } from '../functions/algorithms/cliques/index.ts';
import type { communities } from '../functions/algorithms/communities/index.ts';
import type { components } from '../functions/algorithms/components.ts';
import type { degrees } from '../functions/algorithms/degrees.ts';
import type { embed } from '../functions/algorithms/embed/index.ts';
import type { entropy } from '../functions/algorithms/entropy.ts';
import type { kcore } from '../functions/algorithms/kcore/index.ts';
import type { ktruss } from '../functions/algorithms/ktruss/index.ts';
import type { links } from '../functions/algorithms/links/index.ts';
import type { maximalCliques } from '../functions/algorithms/maximal-cliques/index.ts';
import type { pagerank } from '../functions/algorithms/pagerank/index.ts';
import type { rectangles } from '../functions/algorithms/rectangles/index.ts';
import type { simplify } from '../functions/algorithms/simplify.ts';
import type { sphere } from '../functions/algorithms/sphere/index.ts';
import type { sssp } from '../functions/algorithms/sssp/index.ts';
import type { triangles } from '../functions/algorithms/triangles/index.ts';
import type { AnalysisSummary } from '../functions/results/summary.ts';

interface Typed {
  cliques: typeof cliques;
  communities: typeof communities;
  components: typeof components;
  degrees: typeof degrees;
  embed: typeof embed;
  entropy: typeof entropy;
  kcore: typeof kcore;
  ktruss: typeof ktruss;
  links: typeof links;
  'maximal-cliques': typeof maximalCliques;
  pagerank: typeof pagerank;
  rectangles: typeof rectangles;
  simplify: typeof simplify;
  sphere: typeof sphere;
  sssp: typeof sssp;
  triangles: typeof triangles;
}

/** Editors offer the names above. An analysis that is not among them still runs, with figures of unknown type. */
export type AnalysisName = keyof Typed | (string & {});

export type FindingsOf<Name extends AnalysisName> = AnalysisSummary &
  (Name extends keyof Typed ? Omit<Awaited<ReturnType<Typed[Name]['run']>>, 'selection' | 'trees'> : unknown);
