/** Steps that take a graph and a table of labels. */
import * as z from 'zod';
import { type Evaluation, evaluatePartition } from '../../algorithms/communities/evaluate.ts';
import { countOf, countOfVertices, formatCount } from '../../program/numbers.ts';
import { tableOption } from '../../program/options.ts';
import { exportSmallTable } from '../../results/small-table.ts';
import { type JoinedLabels, joinLabels } from '../../tables/join.ts';
import { coarsenGraph } from '../coarsen.ts';
import { columnOption } from '../options.ts';
import { defineStepType, type StepContext } from '../step-type.ts';

interface LabelOptions {
  readonly labels?: string;
  readonly vertex?: string;
  readonly column?: string;
}

const labelOptions = (): z.ZodObject & z.ZodType<LabelOptions> =>
  z
    .object({
      labels: tableOption('a table that gives vertices their labels, such as that of a communities step'),
      vertex: columnOption('its column of ids (default: vertex, or else the first)'),
      column: columnOption('its column of labels (default: the first of the others)'),
    })
    .refine(({ labels }) => labels !== undefined, 'Name a table in "labels".');

async function labelsOf(
  { run, graph, tables, options }: StepContext<LabelOptions>,
  fate: string,
): Promise<JoinedLabels> {
  const labels = await joinLabels(run, graph, tables.labels, { vertex: options.vertex, column: options.column });
  const unlabelled = graph.vertices - labels.listed;
  if (unlabelled > 0) {
    run.warn(
      `${tables.labels.name} has no label for ${formatCount(unlabelled)} of the ${countOfVertices(graph.vertices)}. ${fate}`,
    );
  }
  return labels;
}

export const coarsen = defineStepType({
  name: 'coarsen',
  description: 'one vertex for each label, with its size, and the summed weights of the edges between labels',
  options: labelOptions,
  takesGraph: true,
  makesWeights: true,
  needs: () => ({ direction: true, weights: 'total' }),
  outputs: () => ({ tables: ['', '-vertices'], graph: 'made' }),
  async build(context) {
    const { run, graph, name, folds } = context;
    return coarsenGraph(run, graph, await labelsOf(context, 'They were left out.'), `${name}-vertices`, folds);
  },
});

export const evaluate = defineStepType<LabelOptions, Evaluation>({
  name: 'evaluate',
  description: 'the modularity and normalized cut of any labelling',
  options: labelOptions,
  takesGraph: true,
  needs: () => ({ weights: 'total', nonNegativeWeights: true }),
  outputs: () => ({ tables: [''] }),
  async run(context) {
    const { run, graph, name } = context;
    const found = await evaluatePartition(run, graph, (await labelsOf(context, 'Each counts as a community.')).values);
    await exportSmallTable(run, {
      name,
      columns: [
        { name: 'communities', type: 'integer' },
        { name: 'modularity', type: 'real' },
        { name: 'normalized_cut', type: 'real' },
      ],
      rows: [[found.count, found.modularity, found.normalizedCut]],
    });
    return found;
  },
  describe: ({ count, modularity, normalizedCut }) =>
    `${countOf(count, 'community', 'communities')}; modularity ${modularity.toFixed(3)}, normalized cut ${normalizedCut.toFixed(3)}`,
});
