import type { AnyAnalysis } from './analysis.ts';
import { basics } from './families/basics.ts';
import { cliques } from './families/cliques.ts';
import { communities } from './families/communities.ts';
import { embeddings } from './families/embeddings.ts';
import { paths } from './families/paths.ts';
import { spheres } from './families/spheres.ts';
import { triangles } from './families/triangles.ts';
import { trusses } from './families/trusses.ts';
import { kcore } from './kcore/index.ts';

/** Analyses named together run in this order: trusses before triangles, whose counts they find on the way. */
export const analyses: readonly AnyAnalysis[] = [
  kcore,
  ...trusses,
  ...triangles,
  ...cliques,
  ...paths,
  ...basics,
  ...communities,
  ...spheres,
  ...embeddings,
];

/** What a file gets when nothing names an analysis. */
export const defaultAnalyses: readonly string[] = ['kcore', 'triangles', 'ktruss'].filter((name) =>
  analyses.some((analysis) => analysis.name === name),
);
