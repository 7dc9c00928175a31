/** Brings fields from the places of a placed graph back into the order of the vertices' numbers, for export. */
import type { NumberArray } from '../../engine/bundle.ts';
import { defineStep, type Outcome, type Run, type Saved, savedBy } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { collect } from '../../engine/read-ahead.ts';
import { arrayLike, sequence } from '../../graph/arrays.ts';
import { type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherColumn } from '../../graph/gather.ts';
import { putRows } from '../fields.ts';
import { defineChannel } from '../scatter.ts';
import type { Sharding } from '../shard.ts';

const rows = defineChannel<Record<`.${string}`, NumberArray>>('place.values');

const sendHome = defineStep({
  name: 'place.return',
  isExport: true,
  async map(
    task,
    { graph, cuts, fields, homes }: Sharding & { fields: Record<string, Saved>; homes: Cuts },
  ): Promise<null> {
    const { from, to } = rangeOf(cuts, task.index);
    const [keys, columns] = await Promise.all([
      gatherColumn(task, graph, 'numbers', sequence(from, to)),
      collect(task.stream<{ values: NumberArray }>(Object.values(fields).map((saved) => savedBy(saved, task.index)))),
    ]);
    rows.scatter(task, homes, {
      keys,
      ...Object.fromEntries(Object.keys(fields).map((name, i) => [`.${name}`, columns[i].values])),
    });
    return null;
  },
  reduce: nothing,
});

const takeIn = defineStep({
  name: 'place.collect',
  isExport: true,
  async map(task, { homes, names }: { homes: Cuts; names: readonly string[] }): Promise<null> {
    const { from, to } = rangeOf(homes, task.index);
    const fields: Record<string, NumberArray> = {};
    for await (const some of rows.receive(task)) {
      const positions = some.keys.map((vertex) => vertex - from);
      for (const name of names) {
        const width = some[`.${name}`].length / positions.length;
        fields[name] ??= arrayLike(some[`.${name}`], (to - from) * width);
        putRows(fields[name], positions, width, some[`.${name}`]);
      }
    }
    for (const name of names) task.save(name, { values: fields[name] ?? new Int32Array(0) });
    return null;
  },
  reduce: nothing,
});

/** Gives a chain in which shard s of `homes` has saved each of the fields under its name. */
export async function gatherBack(
  run: Run,
  placed: Sharding,
  last: Outcome,
  names: readonly string[],
  homes: Cuts,
): Promise<Outcome> {
  const fields = Object.fromEntries(names.map((name) => [name, last.saved(name)]));
  const sent = await run.superstep(sendHome, shardCount(placed.cuts), { ...placed, fields, homes });
  return run.superstep(takeIn, shardCount(homes), { homes, names }, sent);
}
