/** Adds to a layout what the user has chosen, whatever the format: `--bipartite` and `--where`. */
import { InputError } from '../../../engine/errors.ts';
import { parseCondition } from '../condition.ts';
import type { Layout, Where } from '../layout.ts';
import type { ReadOptions } from '../options.ts';
import { RowFilter } from '../rows/filter.ts';
import { quoted } from '../rows/sink.ts';
import { findColumn, isColumnNumber, listNames } from './names.ts';

export function withChoices(file: string, layout: Layout, { bipartite, where, decimal }: ReadOptions): Layout {
  return {
    ...layout,
    sides: layout.sides ?? (bipartite ? twoSides(file, layout) : undefined),
    where: where === undefined ? undefined : bind(file, layout, where, decimal),
  };
}

function twoSides(file: string, { format, symmetric, declared }: Layout): Layout['sides'] {
  if (symmetric || format === 'metis' || format === 'pajek') {
    throw new InputError(`${file} declares one set of vertices for both ends of its edges. Leave out --bipartite.`);
  }
  const vertices = format === 'matrix-market' ? declared.vertices : undefined;
  return [
    { prefix: 'left:', vertices },
    { prefix: 'right:', vertices },
  ];
}

function bind(file: string, layout: Layout, text: string, asked: Where['decimal']): Where {
  const { format, names, source, target, mostFields } = layout;
  if (format === 'adjacency' || format === 'metis') {
    throw new InputError(`${file} lists many edges on a line, so --where has no rows to choose from. Leave it out.`);
  }
  const width = names?.length ?? mostFields ?? Infinity;
  const roles = new Map(Object.entries({ source, target, ...(names ? {} : { weight: target + 1 }) }));
  const columnOf = (name: string): number => {
    const named = isColumnNumber(name) ? (names ?? []).indexOf(name) : findColumn(name, names);
    const column = named >= 0 ? named : (roles.get(name.toLowerCase()) ?? Number(/^column(\d+)$/i.exec(name)?.[1]) - 1);
    if (column >= 0 && column < width) return column;
    const has = names
      ? `Its columns are ${listNames(names)}`
      : `It has no header, so its columns are column1${width < Infinity ? ` to column${width}` : ', column2 and so on'}`;
    throw new InputError(`${file} has no column ${quoted(name)} for --where. ${has}. Text goes in 'single quotes'.`);
  };
  const columns = Object.fromEntries(parseCondition(text).columns.map((name) => [name, columnOf(name)]));
  const decimal = asked ?? layout.weight?.decimal;
  const where = { text, columns, decimal, doubtsPoints: !decimal && layout.delimiter === ';' };
  // It refuses constants that are not what they are compared with.
  new RowFilter(where);
  return where;
}
