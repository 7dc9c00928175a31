/** A user's column of vertices is checked before it is exported, where a stray number would be named wrongly or not at all. */
import { defineStep, type Run, savedBy } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { shardCount } from '../graph/cuts.ts';
import type { VertexValues } from '../graph/gather.ts';

interface CheckArgs {
  readonly values: VertexValues;
  readonly vertices: number;
}

const findStray = defineStep<CheckArgs, number | null, number | null>({
  name: 'export.check-vertices',
  isExport: true,
  bytes: ({ values, vertices }) => 4 * (values.width ?? 1) * vertices,
  async map(task, { values: { saved, width = 1, column = 0 }, vertices }): Promise<number | null> {
    const { values } = await task.read<{ values: Int32Array }>(savedBy(saved, task.index));
    for (let i = column; i < values.length; i += width) if (values[i] < -1 || values[i] >= vertices) return values[i];
    return null;
  },
  reduce: (strays) => strays.find((stray) => stray !== null) ?? null,
});

export async function checkVertices(run: Run, what: string, args: CheckArgs): Promise<void> {
  const { result } = await run.superstep(findStray, shardCount(args.values.cuts), args);
  if (result === null) return;
  throw new InputError(`${what} holds ${result}, which is no vertex. Fill it from shard.vertices, or with -1.`);
}
