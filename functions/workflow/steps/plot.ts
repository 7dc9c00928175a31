import { tableOption } from '../../program/options.ts';
import { makePlot, plotOptions } from '../../report/plots.ts';
import { choiceOption } from '../options.ts';
import { defineStepType } from '../step-type.ts';

export const plot = defineStepType({
  name: 'plot',
  description: 'a histogram, cumulative distribution or scatter plot of a table, for the report',
  options: () =>
    plotOptions
      .safeExtend({
        table: tableOption('the table'),
        kind: choiceOption('the kind of plot (default: histogram)', ['histogram', 'cdf', 'scatter']),
      })
      .refine(({ table }) => table !== undefined, 'Name a table in "table".')
      .refine(({ kind, y }) => kind === 'scatter' || y === undefined, 'Only a scatter plot has a "y".'),
  takesGraph: false,
  outputs: () => ({ tables: [] }),
  run: ({ run, tables, options }) => makePlot(run, tables.table, options.kind ?? 'histogram', options),
  describe: ({ plot: { kind, x, y } }) => `${kind} of ${y ? `${y} against ` : ''}${x}, in report.html`,
});
