/** The columns that each analysis's tables always have. */
import type { Row } from './rows.ts';

type Ids<Name extends string> = { [Each in Name]: string };
type Numbers<Name extends string> = { [Each in Name]: number };
type OfVertex<Name extends string = never> = Ids<'vertex'> & Numbers<Name>;
type OfEdge<Name extends string = never> = Ids<'source' | 'target'> & Numbers<Name>;

export interface Columns {
  kcore: OfVertex<'core'>;
  ktruss: OfEdge<'support' | 'truss'>;
  triangles: OfVertex<'triangles' | 'clustering'>;
  'triangles-list': Ids<'v1' | 'v2' | 'v3'>;
  cliques: Numbers<'size'> & { count: number | string };
  'maximal-cliques': Numbers<'size' | 'count'>;
  'maximal-cliques-list': OfVertex<'clique'>;
  'rectangles-list': Ids<'v1' | 'v2' | 'v3' | 'v4'>;
  sssp: OfVertex<'distance'> & { parent: string | null };
  'sssp-cdf': Ids<'source'> & Numbers<'distance' | 'vertices' | 'fraction'>;
  degrees: OfVertex<'degree'>;
  simplify: OfEdge<'weight' | 'source_degree' | 'target_degree'>;
  components: Ids<'vertex' | 'component'>;
  pagerank: OfVertex<'rank'>;
  communities: OfVertex & { community: string | null };
  sphere: OfVertex;
  'sphere-edges': OfEdge;
  'sphere-list': Ids<'center'> & OfVertex<'hops'>;
  entropy: OfVertex<'sphere_clustering' | 'entropy' | 'normalized_entropy'>;
  embed: OfVertex<`d${number}`>;
  links: OfEdge<'score'>;
  classify: Ids<'label'> & OfVertex<'score'>;
  'classify-holdout': Ids<'label'> & OfVertex<'predicted'>;
  betweenness: OfVertex<'betweenness'>;
  closeness: OfVertex<'closeness' | 'harmonic'>;
  similar: OfEdge<'score' | 'common'>;
}

/** Columns that only some options add have the type of any cell. */
export type RowOf<Table extends string> = Row & (Table extends keyof Columns ? Columns[Table] : unknown);
