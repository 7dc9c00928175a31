import type { Command } from 'commander';
import { namedQueries } from '../../functions/sql/named.ts';
import type { QueryFlags } from '../query/folder.ts';

const NAMED_HELP = Object.entries(namedQueries)
  .map(([name, { description }]) => `  ${name.padEnd(21)}${description}`)
  .join('\n');

export function addQuery(program: Command): void {
  program
    .command('query')
    .description("run a query in DuckDB's SQL over the tables of a result folder")
    .argument('<DIR>', 'a result folder')
    .argument('[SQL]', 'one query (default: list the tables)')
    .option('--named <QUERY>', 'a common query, in place of SQL')
    .option('--table <NAME=FILE>', 'a side table; may be repeated', (value: string, earlier: string[] = []) => [
      ...earlier,
      value,
    ])
    .option('--out <FILE>', 'write the rows to a .csv or .parquet file')
    .option('--json', 'print an array of objects (default: a table at a terminal, and CSV otherwise)')
    .addHelpText('after', `\nCommon queries:\n${NAMED_HELP}`)
    .action(async (folder: string, sql: string | undefined, flags: QueryFlags) => {
      const { queryFolder } = await import('../query/folder.ts');
      await queryFolder(folder, sql, flags);
    });
}
