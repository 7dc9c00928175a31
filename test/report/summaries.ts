/** Summaries for the report's tests. */
import { Random } from '../../functions/graph/random.ts';
import type { Plot } from '../../functions/report/plots.ts';
import { randomGraph } from '../support/cliques.ts';
import { runJob } from '../support/run-job.ts';

export const AWKWARD_IDS = [
  '<script>document.title="ran"</script>',
  '"><img src=x onerror=alert(1)>',
  "</title></svg></style>&amp;'",
  `a-very-long-id-${'W'.repeat(300)}`,
  'שלום 🙂',
];

const quoted = (id: string) => `"${id.replaceAll('"', '""')}"`;

/** A real run, in which the vertices of highest degree have awkward ids. */
export function awkwardRun() {
  const crowd = Array.from({ length: 20 }, (_, i) => `${i}`);
  const hubs = AWKWARD_IDS.flatMap((id, i) => [...AWKWARD_IDS.slice(0, i), ...crowd].map((other) => [id, other]));
  const rows = [['source', 'target'], ...randomGraph(40, 0.2, 1), ...hubs, ['far', 'away']];
  return runJob(
    'kcore,ktruss,triangles,cliques,maximal-cliques,rectangles,sssp,pagerank,components,degrees,communities',
    rows.map((row) => `${row.map(quoted)}\n`).join(''),
    { k: 5, source: AWKWARD_IDS[0], shards: 2 },
    { key: '<i>edges.csv' },
  );
}

const random = new Random(2);
const heights = Array.from({ length: 300 }, () => Math.exp(2 * random.normal()));

export const plotOf = (plot: Pick<Plot, 'kind' | 'xs' | 'ys'> & Partial<Plot>) => ({
  type: 'plot',
  plot: { x: 'degree', y: 'rank', logX: false, logY: false, rows: 300, skipped: 0, ...plot },
});

/** Entries as a workflow's steps leave them, under names of the user's choosing. */
export const STEPS = {
  spread: plotOf({ kind: 'histogram', title: AWKWARD_IDS[0], xs: [1, 2, 4, 8, 16], ys: [200, 70, 0, 30], logX: true }),
  within: plotOf({ kind: 'cdf', xs: [0, 1.5, 4], ys: [1, 120, 300], skipped: 2 }),
  against: plotOf({ kind: 'scatter', xs: heights.map((_, i) => i), ys: heights, logY: true }),
  vectors: {
    type: 'embed',
    picture: {
      points: heights.map((height, i) => ({
        vertex: AWKWARD_IDS[i] ?? `v${i}`,
        x: 4 * (i % 3) + random.normal(),
        y: 5 * (i % 2) + random.normal(),
        degree: i < AWKWARD_IDS.length ? 900 : Math.ceil(height),
      })),
    },
  },
  weak: { type: 'entropy', top: AWKWARD_IDS.map((vertex, i) => ({ vertex, value: 1 / (i + 1) })) },
  guess: {
    type: 'links',
    method: 'embedding',
    ...{ precision: 0.96, recall: 0.94, f1: 0.95 },
    jaccard: { precision: 0.9, recall: 0.8, f1: 0.847 },
  },
  huge: { type: 'cliques', k: 'all', exact: true, counts: { 3: '9007199254740993', 4: '7'.repeat(400), 5: '1' } },
  shape: { type: 'info', graph: 'giant', vertices: 9, density: 0.2, degrees: { 1: 4, 2: 5 } },
  best: { type: 'query', preview: { columns: ['name', 'rank'], rows: AWKWARD_IDS.map((id) => [id, 0.25]) } },
  [AWKWARD_IDS[1]]: {
    type: 'novel',
    outputs: [{ kind: 'graph', vertices: 9, edges: 1 }],
    meanWidth: 2.5,
    isFine: true,
    top: [{ vertex: 'v7', value: 3 }],
  },
};
