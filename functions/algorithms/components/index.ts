/** Connected components, ignoring direction: the weak ones of a directed graph. Each is named after its vertex of highest degree. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { type Histogram, sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { countOf, countOfVertices, formatCount, headlineOf, percent } from '../../program/numbers.ts';
import { card, prose, type Shown, strong, type View } from '../../program/view.ts';
import { exportVertices } from '../../results/vertex-table.ts';
import type { Analysis, Findings } from '../analysis.ts';
import { connectAll } from './connect.ts';
import { cost } from './cost.ts';
import { type LabelSizes, measureLabels } from './sizes.ts';

export interface ComponentFindings extends Findings {
  readonly count: number;
  /** Only of a directed graph, whose arcs were followed both ways. */
  readonly weak?: true;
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

const view: View<ComponentFindings> = {
  shows: ['count', 'largest', 'weak'],
  draw({ count, weak, largest: size, histogram }): Shown {
    const share = percent(size / sum(Object.entries(histogram).map(([each, times]) => +each * times)));
    const split = prose`The graph falls into ${strong(countOf(count, weak ? 'weak component' : 'component'))}. The largest has ${strong(countOfVertices(size))} (${share}).`;
    return {
      lead: count === 1 ? prose`The graph is ${strong(weak ? 'weakly connected' : 'connected')}.` : split,
      headlines: [
        {
          label: weak ? 'Weak components' : 'Components',
          value: headlineOf(count),
          note: count > 1 ? `${share} in the largest` : undefined,
        },
      ],
      cards: [count > 1 && card('Component sizes', { sizes: histogram, unit: 'components' })],
    };
  },
};

export const components: Analysis<object, ComponentFindings> = {
  name: 'components',
  description: 'the connected component of every vertex',
  otherNames: ['wcc', 'cc', 'connected', 'connected-components', 'weakly-connected-components'],
  methods: ['union-find'],
  options: z.object({}),
  view,
  cost,
  async run(run, graph): Promise<ComponentFindings> {
    const { labels, sizes } = await findComponents(run, graph);
    await exportVertices(run, graph, {
      name: 'components',
      columns: [{ name: 'component', type: 'text', values: labels }],
    });
    return {
      shards: shardCount(labels.cuts),
      count: sizes.count,
      ...(graph.directed && { weak: true }),
      largest: sizes.largest[0]?.size ?? 0,
      histogram: sizes.histogram,
    };
  },
  describe: ({ count, weak, largest }): string =>
    `${weak ? countOf(count, 'weak component') : formatCount(count)}, the largest with ${countOfVertices(largest)}`,
};
