/** Finds the columns of JSON Lines among the keys of its first records. */
import { InputError } from '../../../engine/errors.ts';
import type { Detection, Head, Layout } from '../layout.ts';
import { MOST_ATTRIBUTES } from '../limits.ts';
import type { Request } from '../options.ts';
import { cellsOfRecord, parseRecord } from '../rows/json-fields.ts';
import { chooseEndpoints } from './columns.ts';
import { doubtKinds } from './kinds.ts';
import { BEGINNING, isCount } from './sample.ts';
import { chooseWeight, namedWeights } from './weights.ts';

const RECORDS = 2000;

export function detectJsonLines(head: Head, request: Request): Detection {
  const lines = head.bytes.toString().split(/[\r\n]+/, RECORDS);
  const records = lines.map((line) => parseRecord(line.trim())).filter((record) => record !== undefined);
  const rows = records.map((record) => cellsOfRecord(record));
  const names = [...new Set(rows.flatMap((cells) => [...cells.keys()]))].slice(0, MOST_ATTRIBUTES);
  if (names.length < 2) {
    throw new InputError(`${head.name} has no line with two ids. Write each edge as {"source": 1, "target": 2}.`);
  }
  const body = rows.map((cells) => names.map((name) => cells.get(name) ?? ''));
  // Plain lists are rows without a header.
  const header = records.every(Array.isArray) && names.every((name) => name.startsWith('column')) ? undefined : names;
  const { source, target, warnings } = chooseEndpoints(head.name, names, body, request.options);
  const columns = { file: head.name, names: header, width: names.length, source, target, body };
  const { weight, warnings: ofWeight } = chooseWeight(columns, request);
  const layout: Layout = {
    format: 'json-lines',
    delimiter: '',
    comments: '',
    names,
    source,
    target,
    weight: weight && { ...weight, optional: true },
    hasIntegerIds: body.every((cells) => isCount(cells[source]) && isCount(cells[target])),
    declared: {},
    unused: { weights: namedWeights(columns) },
  };
  return { layout, ...BEGINNING, warnings: [...warnings, ...ofWeight, ...doubtKinds(columns, request.options)] };
}
