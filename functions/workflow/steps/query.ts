import { countOf } from '../../program/numbers.ts';
import { tableOption } from '../../program/options.ts';
import { queryOptions, runQuery } from '../../sql/step.ts';
import { defineStepType } from '../step-type.ts';

/** A word that only looks like a table's name costs the writing of that table, and does no other harm. */
const isMentioned = (table: string, sql: string): boolean => new RegExp(`\\b${table}\\b`, 'i').test(sql);

export const query = defineStepType({
  name: 'query',
  description: 'SQL over side tables and the tables of earlier steps',
  options: () =>
    queryOptions
      .safeExtend({ table: tableOption('with named: the table (default: the one that has the columns it needs)') })
      .refine(({ sql, table }) => !(sql && table), '"table" goes with "named". SQL names its own tables.'),
  takesGraph: false,
  reads({ sql, table }, available, edgeLists) {
    const isRead = (name: string): boolean => !edgeLists.includes(name) || isMentioned(name, sql ?? '');
    return Object.fromEntries((table ? [table] : available.filter(isRead)).map((name) => [name, name]));
  },
  outputs: () => ({ tables: [''] }),
  async run({ run, name, tables, options }) {
    const { rows, preview } = await runQuery(run, tables, options, name);
    return { rows, preview };
  },
  describe: ({ rows }) => countOf(rows, 'row'),
});
