/** Common queries by name. Each finds its table by a column, so it works whatever a workflow has called the table. */
import { InputError } from '../engine/errors.ts';
import { identifier } from './database.ts';
import { describeTables, type Schemas } from './views.ts';

interface NamedQuery {
  readonly description: string;
  readonly columns: readonly string[];
  /** Of several tables with those columns, the one that is meant. */
  readonly usualTable: string;
  sql(table: string): string;
}

function top(usualTable: string, column: string, description: string): NamedQuery {
  return {
    description,
    usualTable,
    columns: ['vertex', column],
    sql: (table) => `SELECT * FROM ${table} ORDER BY ${column} DESC, vertex LIMIT 10`,
  };
}

function distribution(usualTable: string, column: string, unit: 'vertices' | 'edges'): NamedQuery {
  return {
    description: `the ${unit} at each ${column}, and the fraction at or below it`,
    usualTable,
    columns: [unit === 'edges' ? 'target' : 'vertex', column],
    sql: (table) =>
      `SELECT ${column}, count(*) AS ${unit}, sum(count(*)) OVER (ORDER BY ${column}) / sum(count(*)) OVER () AS fraction
       FROM ${table} GROUP BY ${column} ORDER BY ${column}`,
  };
}

function sizes(usualTable: string, column: string): NamedQuery {
  return {
    description: `the vertices of each ${column}, largest first`,
    usualTable,
    columns: ['vertex', column],
    sql: (table) => `SELECT ${column}, count(*) AS vertices FROM ${table} GROUP BY 1 ORDER BY 2 DESC, 1`,
  };
}

export const namedQueries: Readonly<Record<string, NamedQuery>> = {
  'top-degree': top('degrees', 'degree', 'the ten vertices of highest degree'),
  'top-rank': top('pagerank', 'rank', 'the ten vertices of highest PageRank'),
  'top-triangles': top('triangles', 'triangles', 'the ten vertices in most triangles'),
  'degree-distribution': distribution('degrees', 'degree', 'vertices'),
  'core-distribution': distribution('kcore', 'core', 'vertices'),
  'truss-distribution': distribution('ktruss', 'truss', 'edges'),
  'component-sizes': sizes('components', 'component'),
  'community-sizes': sizes('communities', 'community'),
};

export function namedSql(name: string, tables: Schemas): string {
  const { columns, usualTable, sql } = namedQueries[name];
  const fitting = Object.keys(tables).filter((table) =>
    columns.every((wanted) => tables[table].columns.some((column) => column.name === wanted)),
  );
  if (fitting.includes(usualTable)) return sql(identifier(usualTable));
  if (fitting.length === 1) return sql(identifier(fitting[0]));
  const found = fitting.length === 0 ? `there is none: run ${usualTable}` : `${fitting.join(' and ')} have them`;
  throw new InputError(
    `${name} needs one table with the columns ${columns.join(' and ')}, and ${found}.\n\n${describeTables(tables)}`,
  );
}
