/** Steps that keep part of a graph. */
import * as z from 'zod';
import { findComponents } from '../../algorithms/components/index.ts';
import { InputError } from '../../engine/errors.ts';
import { tableOption, toggle } from '../../program/options.ts';
import { checkFirstIsIds, findIndicator } from '../../tables/indicator.ts';
import { joinNumbers } from '../../tables/join.ts';
import { pairColumns, vertexColumn } from '../../tables/table.ts';
import { deriveGraph } from '../derive.ts';
import { columnOption, columnPairOption } from '../options.ts';
import { defineStepType } from '../step-type.ts';

export const subgraph = defineStepType({
  name: 'subgraph',
  description: 'the vertices or the edges that a table lists, or all the others',
  options: () =>
    z
      .object({
        vertices: tableOption('keep these vertices, and the edges among them'),
        edges: tableOption('keep these edges, and their ends'),
        column: columnOption('with vertices: the column of ids (default: vertex, or else the first)'),
        columns: columnPairOption('with edges: the columns of ids (default: source and target, or else the first two)'),
        indicator: columnOption(
          'a column that says which rows are in, or none (default: the only other column, if it holds true and false)',
        ),
        complement: toggle('keep the other vertices; or every vertex, and the other edges'),
      })
      .refine(({ vertices, edges }) => !vertices !== !edges, 'Name a table in either "vertices" or "edges".')
      .refine(
        (given) => !(given.edges ? given.column : given.columns),
        '"column" goes with "vertices", and "columns" with "edges".',
      ),
  takesGraph: true,
  // Which edges a table lists must not depend on whether some later step reads direction.
  needs: ({ edges }) => ({ direction: edges !== undefined }),
  outputs: () => ({ tables: [''], graph: 'made' }),
  async build({ run, source, tables, folds, options: { column, columns, indicator, complement = false } }) {
    const given = tables.edges ?? tables.vertices;
    const ids = tables.edges ? pairColumns(given, columns) : [vertexColumn(given, column)];
    if (!(column ?? columns) && ids.includes(0) && given.columns.length > ids.length) {
      await checkFirstIsIds(run, given, `Name the ids in "${tables.edges ? 'columns' : 'column'}".`);
    }
    const table = { ...given, indicator: await findIndicator(run, given, ids, indicator) };
    if (tables.edges) return deriveGraph(run, source, { edges: { table, columns, isNegated: complement }, folds });
    const { values, listed } = await joinNumbers(run, source.graph, table, { vertex: column, column: null });
    if (listed === 0 && !complement) {
      const [name, flag] = [ids[0], table.indicator].map((at) => (at === undefined ? at : table.columns[at].name));
      throw new InputError(
        `its graph would have no vertices: no row of ${table.name}${flag ? ` whose "${flag}" is true` : ''} has an id ` +
          `of the graph in "${name}". If the ids are in another column, set "column".`,
      );
    }
    return deriveGraph(run, source, { vertices: { values, label: 1, isNegated: complement }, folds });
  },
});

export const largestComponent = defineStepType({
  name: 'largest-component',
  description: 'the connected component with the most vertices, ignoring direction',
  options: () => z.object({}),
  takesGraph: true,
  outputs: () => ({ tables: [''], graph: 'made' }),
  async build({ run, source, folds }) {
    const { labels, sizes } = await findComponents(run, source.graph);
    if (sizes.count === 1) return source;
    return deriveGraph(run, source, { vertices: { values: labels, label: sizes.largest[0].label }, folds });
  },
});
