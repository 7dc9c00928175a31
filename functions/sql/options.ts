import * as z from 'zod';
import { InputError } from '../engine/errors.ts';
import { option } from '../program/options.ts';
import { namedQueries, namedSql } from './named.ts';
import type { Schemas } from './views.ts';

const ONE_OF_TWO = 'Give either SQL or the name of a common query.';

export const queryOptions = z
  .object({
    sql: option({ description: "one query in DuckDB's SQL", value: 'SQL' }, 'the text of a query', (given) =>
      typeof given === 'string' && given.trim() !== '' ? given : undefined,
    ),
    named: option(
      { description: 'a common query, in place of SQL', value: 'QUERY' },
      `one of ${Object.keys(namedQueries).join(', ')}`,
      (given) => (typeof given === 'string' && Object.hasOwn(namedQueries, given) ? given : undefined),
    ),
  })
  .refine(({ sql, named }) => (sql === undefined) !== (named === undefined), ONE_OF_TWO);

export type QueryOptions = z.infer<typeof queryOptions>;

export function sqlOf({ sql, named }: QueryOptions, tables: Schemas): string {
  if (named === undefined && sql !== undefined) return sql;
  if (named !== undefined && sql === undefined) return namedSql(named, tables);
  throw new InputError(ONE_OF_TWO);
}
