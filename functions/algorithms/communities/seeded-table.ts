/** The result table when communities carry the names of their seeds' labels. */
import { defineStep, type Run, type Saved } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import { sequence } from '../../graph/arrays.ts';
import { rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherIds, gatherValues, streamSaved, type VertexValues } from '../../graph/gather.ts';
import { concatenateIds, type Ids, idAt, pickIds } from '../../graph/ids.ts';
import { TableWriter } from '../../results/table-writer.ts';
import type { LabelNames } from '../../tables/join.ts';
import { rankLabels } from './labels.ts';
import type { BaseLevel } from './level.ts';

/** An unseeded community's name is a vertex id after more of these than any label starts with, so it is no label. */
const MARK = '~';

function mostLeadingMarks({ offsets, bytes }: Ids): number {
  let most = 0;
  for (let text = 0; text + 1 < offsets.length; text++) {
    let at = offsets[text];
    while (at < offsets[text + 1] && bytes[at] === MARK.charCodeAt(0)) at++;
    most = Math.max(most, at - offsets[text]);
  }
  return most;
}

const writeSeeded = defineStep({
  name: 'communities.export',
  isExport: true,
  async map(task, { level, labels, names }: { level: BaseLevel; labels: VertexValues; names: Saved }): Promise<null> {
    const { graph } = level;
    const { from, to } = rangeOf(level.cuts, task.index);
    const vertices = sequence(from, to);
    const { members, set, ranks } = rankLabels(await gatherValues(task, labels, vertices), graph.vertices);
    const spellings: Ids[] = [];
    const positions = new Int32Array(members.length).fill(-1);
    let [marks, next] = [0, 0];
    for await (const some of streamSaved<LabelNames>(task, names)) {
      const wanted = sequence(0, some.labels.length).filter((i) => set.has(some.labels[i]));
      for (const i of wanted) positions[set.rank(some.labels[i])] = next++;
      spellings.push(pickIds(some, wanted));
      marks = Math.max(marks, mostLeadingMarks(some));
    }
    const seeded = concatenateIds(spellings);
    const unseeded = await gatherIds(task, graph, members);
    const prefix = MARK.repeat(marks + 1);
    const ids = await gatherIds(task, graph, vertices);
    const columns = ['vertex', 'community'].map((name) => ({ name, type: 'text' as const }));
    const writer = new TableWriter(task, 'communities', columns);
    for (let i = 0; i < vertices.length; i++) {
      writer.id(ids, i);
      if (positions[ranks[i]] >= 0) writer.id(seeded, positions[ranks[i]]);
      else writer.text(prefix + idAt(unseeded, ranks[i]));
      writer.endRow();
      if (writer.isFull) await writer.flush();
    }
    await writer.close();
    return null;
  },
  reduce: nothing,
});

/** `names` is what `joinLabels` gave for the seeds. */
export async function exportSeeded(run: Run, level: BaseLevel, labels: VertexValues, names: Saved): Promise<void> {
  await run.superstep(writeSeeded, shardCount(level.cuts), { level, labels, names });
}
