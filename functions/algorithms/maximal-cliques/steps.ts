/** Counts the maximal cliques, and lists them. */
import type { Column } from '../../engine/contract.ts';
import { type Histogram, mergeHistograms, nothing, sum } from '../../engine/fold.ts';
import { CliqueWriter } from '../cliques/clique-writer.ts';
import { defineSearch, type SearchArgs } from '../cliques/search.ts';
import { type Clique, cliqueOf, larger } from './clique.ts';
import { MaximalCliques, selectionFor } from './enumerate.ts';

export const LIST_TABLE = 'maximal-cliques-list';
export const LIST_COLUMNS: readonly Column[] = [
  { name: 'clique', type: 'integer' },
  { name: 'vertex', type: 'text' },
];

interface MaximalArgs extends SearchArgs {
  readonly minSize: number;
}

/** Cliques are found one at a time, so their numbers stay far below 2^53. */
interface Census {
  readonly bySize: Histogram;
  readonly byShard: Histogram;
  readonly largest: Clique;
}

export const countMaximal = defineSearch<MaximalArgs, Census>({
  name: 'maximal-cliques.count',
  open({ task, local, walk, earlier }, { minSize }) {
    const cliques = new MaximalCliques(local, walk, minSize);
    const bySize = { ...earlier?.bySize };
    let largest = earlier?.largest ?? [];
    return {
      ...selectionFor(minSize),
      search: (batch, i) =>
        cliques.search(batch, i, (size) => {
          bySize[size] = (bySize[size] ?? 0) + 1;
          if (size > largest.length) largest = cliqueOf(batch, i, cliques.members.slice(0, size));
        }),
      close: () => ({ bySize, byShard: { [task.index]: sum(Object.values(bySize)) }, largest }),
    };
  },
  merge: (a, b) => ({
    bySize: mergeHistograms([a.bySize, b.bySize]),
    byShard: { ...a.byShard, ...b.byShard },
    largest: larger(a.largest, b.largest),
  }),
});

/**
 * Numbers the cliques from 1 in the order of their roots. That needs shards that are ranges, and the counts of those
 * same shards. What a task carries over a pause is its last number.
 */
export const listMaximal = defineSearch<MaximalArgs & { byShard: Histogram; idBytes: number }, number | null>({
  name: 'maximal-cliques.list',
  isExport: true,
  open({ task, local, walk, earlier }, { graph, minSize, byShard, idBytes }) {
    const cliques = new MaximalCliques(local, walk, minSize);
    const writer = new CliqueWriter(task, graph, LIST_TABLE, LIST_COLUMNS);
    let number = earlier ?? sum(Object.values(byShard).slice(0, task.index));
    return {
      ...selectionFor(minSize),
      bytesPerVertex: idBytes,
      begin: (batch) => writer.begin(batch),
      search: (batch, i) =>
        cliques.search(batch, i, (size) => {
          number++;
          for (let j = 0; j < size; j++) {
            writer.number(number);
            writer.member(batch, i, cliques.members[j]);
            writer.endRow();
          }
          walk.spend(writer.isFull ? walk.fuel : size);
        }),
      rest: () => writer.rest(),
      close: () => writer.close().then(() => number),
    };
  },
  merge: nothing,
});
