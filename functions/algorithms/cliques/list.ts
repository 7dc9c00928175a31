/** Lists the cliques of k vertices from the pivoting tree, so that no time goes on smaller ones that lead nowhere. */
import type { Column } from '../../engine/contract.ts';
import { nothing } from '../../engine/fold.ts';
import type { BitGraph } from '../../graph/bit-graph.ts';
import { CliqueWriter } from './clique-writer.ts';
import type { CliqueArgs } from './pivot.ts';
import { defineSearch } from './search.ts';
import type { Walk } from './walk.ts';

export const LIST_TABLE = 'cliques-list';

export function listColumns(k: number): Column[] {
  return Array.from({ length: k }, (_, i) => ({ name: `v${i + 1}`, type: 'text' }));
}

class CliqueLister {
  /** Starts with the root, as -1. */
  readonly held: number[] = [-1];
  private readonly optional: number[] = [];

  constructor(
    private readonly local: BitGraph,
    private readonly walk: Walk,
    private readonly k: number,
  ) {}

  /** Calls `emit` whenever `held` is a clique of k. Returns false if the walk paused. */
  list(depth: number, held: number, optionalAbove: number, emit: () => void): boolean {
    const { local, walk } = this;
    if (!walk.enter(depth)) return false;
    const candidates = local.setAt(depth);
    const branches = candidates + 1;
    const size = local.count(candidates);
    if (held + optionalAbove + size < this.k) return true;
    walk.spend(size);
    // When one vertex is missing, any candidate will do.
    const isLast = held === this.k - 1;
    const pivot = isLast ? -1 : local.survey(candidates, branches);
    const free = isLast ? candidates : branches;
    let optional = optionalAbove;
    for (let v = local.next(free, 0); v >= 0; v = local.next(free, v + 1)) this.optional[optional++] = v;
    if (pivot < 0) return this.choose(depth, held, 0, optional, emit);

    local.subtract(branches, candidates, pivot);
    for (let v = local.next(branches, 0); v >= 0; v = local.next(branches, v + 1)) {
      if (walk.takes(depth, v)) {
        local.intersect(local.setAt(depth + 1), candidates, v);
        const isPivot = v === pivot ? 1 : 0;
        if (isPivot) this.optional[optional] = v;
        else this.held[held] = v;
        if (!this.list(depth + 1, held + 1 - isPivot, optional + isPivot, emit)) return false;
      }
      local.remove(candidates, v);
    }
    return true;
  }

  /** Completes the clique in every way from the optional vertices `from` up to `to`. */
  private choose(depth: number, held: number, from: number, to: number, emit: () => void): boolean {
    const { walk, k } = this;
    for (let at = from; at + k - held <= to; at++) {
      if (!walk.takes(depth, at)) continue;
      if (!walk.enter(depth + 1)) return false;
      this.held[held] = this.optional[at];
      if (held + 1 === k) emit();
      else if (!this.choose(depth + 1, held + 1, at + 1, to, emit)) return false;
    }
    return true;
  }
}

export const listCliques = defineSearch<CliqueArgs & { idBytes: number }, null>({
  name: 'cliques.list',
  isExport: true,
  open({ task, local, walk }, { graph, k, idBytes }) {
    const writer = new CliqueWriter(task, graph, LIST_TABLE, listColumns(k));
    const lister = new CliqueLister(local, walk, k);
    const members = new Int32Array(k);
    return {
      bytesPerVertex: idBytes,
      wants: (_root, higher) => higher >= k - 1,
      begin: (batch) => writer.begin(batch),
      search: (batch, i) =>
        lister.list(0, 1, 0, () => {
          // In vertex order, as `extend` writes them.
          for (let j = 0; j < k; j++) {
            let at = j;
            for (; at > 0 && members[at - 1] > lister.held[j]; at--) members[at] = members[at - 1];
            members[at] = lister.held[j];
          }
          for (let j = 0; j < k; j++) writer.member(batch, i, members[j]);
          writer.endRow();
          walk.spend(writer.isFull ? walk.fuel : k);
        }),
      rest: () => writer.rest(),
      close: () => writer.close().then(nothing),
    };
  },
  merge: nothing,
});
