/** Connected components: the weak ones of a directed graph, or its strong ones. Each is named after its vertex of highest degree. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { type Histogram, sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { countOf, countOfVertices, formatCount, headlineOf, percent } from '../../program/numbers.ts';
import { toggle } from '../../program/options.ts';
import { card, prose, type Shown, strong, type View } from '../../program/view.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import type { Analysis, Findings } from '../analysis.ts';
import { connectAll } from './connect.ts';
import { cost } from './cost.ts';
import { type LabelSizes, measureLabels } from './sizes.ts';
import { labelStrongComponents } from './strong/rounds.ts';

export interface ComponentFindings extends Findings {
  readonly count: number;
  /** Only of a directed graph, whose arcs were followed both ways. */
  readonly weak?: true;
  /** Only of a directed graph, whose arcs were followed. */
  readonly strong?: true;
  /** The vertices of the largest. */
  readonly largest: number;
  /** Components by size. */
  readonly histogram: Histogram;
}

export function findComponents(run: Run, graph: Graph): Promise<{ labels: VertexValues; sizes: LabelSizes }> {
  return run.shared(`components ${graph.parts[0]}`, async () => {
    const labels = await connectAll(run, graph, null);
    return { labels, sizes: await measureLabels(run, labels) };
  });
}

async function findStrong(run: Run, graph: Graph): ReturnType<typeof findComponents> {
  const labels = await labelStrongComponents(run, graph);
  return { labels, sizes: await measureLabels(run, labels) };
}

const options = z.object({ strong: toggle('follow arcs: in a component, every vertex reaches every other') });

const kindOf = (found: ComponentFindings): string => (found.strong ? 'strong' : found.weak ? 'weak' : '');
const countOfKind = (found: ComponentFindings): string => countOf(found.count, `${kindOf(found)} component`.trim());

const view: View<ComponentFindings> = {
  shows: ['count', 'largest', 'weak', 'strong'],
  draw(found): Shown {
    const { count, largest: size, histogram } = found;
    const kind = kindOf(found);
    const share = percent(size / sum(Object.entries(histogram).map(([each, times]) => +each * times)));
    const split = prose`The graph falls into ${strong(countOfKind(found))}. The largest has ${strong(countOfVertices(size))} (${share}).`;
    return {
      lead: count === 1 ? prose`The graph is ${strong(kind ? `${kind}ly connected` : 'connected')}.` : split,
      headlines: [
        {
          label: found.strong ? 'Strong components' : found.weak ? 'Weak components' : 'Components',
          value: headlineOf(count),
          note: count > 1 ? `${share} in the largest` : undefined,
        },
      ],
      cards: [count > 1 && card('Component sizes', { sizes: histogram, unit: 'components' })],
    };
  },
};

export const components: Analysis<z.infer<typeof options>, ComponentFindings> = {
  name: 'components',
  description: 'the connected component of every vertex',
  otherNames: [
    'wcc',
    'scc',
    'strongly-connected-components',
    'cc',
    'connected',
    'connected-components',
    'weakly-connected-components',
  ],
  methods: ['union-find'],
  options,
  needs: ({ strong: isStrong }) => ({ direction: isStrong }),
  view,
  cost,
  async run(run, graph, given): Promise<ComponentFindings> {
    const isStrong = given.strong && graph.directed;
    if (given.strong && !isStrong)
      run.warn(
        'The graph is undirected, so its strong components are the connected ones. Give --directed to follow arcs.',
      );
    const { labels, sizes } = await (isStrong ? findStrong : findComponents)(run, graph);
    await exportVertices(run, graph, {
      name: 'components',
      columns: [{ name: 'component', type: 'text', values: labels }],
    });
    return {
      shards: shardCount(labels.cuts),
      count: sizes.count,
      ...(isStrong ? { strong: true, method: 'tarjan' } : graph.directed && { weak: true }),
      largest: sizes.largest[0]?.size ?? 0,
      histogram: sizes.histogram,
    };
  },
  describe: (found): string =>
    `${kindOf(found) ? countOfKind(found) : formatCount(found.count)}, the largest with ${countOfVertices(found.largest)}`,
};
