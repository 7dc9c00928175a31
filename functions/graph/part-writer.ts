import type { Bundle, Task } from '../engine/contract.ts';
import type { Sealed } from '../engine/sections.ts';
import { type Block, type Degrees, type Range, type Side, sectionName } from './graph.ts';

export interface StoredPart {
  readonly key: string;
  readonly kinds: readonly string[];
  /** `Block.at` for each block, in the order in which they were first added. */
  readonly at: readonly NonNullable<Block['at']>[];
}

/** Gathers the sections of some consecutive blocks, and stores them as one part of a graph. */
export class PartWriter {
  bytes = 0;
  /** Sections of one kind lie together, so that one GET reads them for a run of blocks. */
  private readonly byKind = new Map<string, [name: string, section: Sealed][]>();

  constructor(private readonly task: Task) {}

  /** Every block must be given the same kinds, in the same order. */
  add(kind: string, block: Range, bundle: Bundle): void {
    const section = this.task.seal(bundle);
    if (!this.byKind.has(kind)) this.byKind.set(kind, []);
    this.byKind.get(kind)?.push([sectionName(kind, block), section]);
    this.bytes += section.length;
  }

  async store(name: string, keep: boolean): Promise<StoredPart> {
    const lists = [...this.byKind.values()];
    const { key, extents } = await this.task.writeIndexed(name, lists.flat(), { keep });
    const at = (lists[0] ?? []).map((_, block) => lists.flatMap((list) => extents.get(list[block][0]) ?? []));
    return { key, kinds: [...this.byKind.keys()], at };
  }
}

/** What a graph's description takes from its parts. `blocks` are all of them, in order. */
export function joinParts(
  parts: readonly StoredPart[],
  blocks: readonly Omit<Block, 'part'>[],
): { parts: string[]; kinds?: readonly string[]; blocks: Block[] } {
  const places = parts.flatMap((stored, part) => stored.at.map((at) => ({ part, at })));
  return {
    parts: parts.map(({ key }) => key),
    kinds: parts.find(({ kinds }) => kinds.length > 0)?.kinds,
    blocks: blocks.map((block, i) => ({ ...block, ...places[i] })),
  };
}

/** What a block's description says of its lists. */
export function measureBlock(degrees: Degrees): Required<Pick<Block, Side | 'wedges' | 'paths' | 'maxDegree'>> {
  let [lower, higher, wedges, paths, maxDegree] = [0, 0, 0, 0, 0];
  for (let i = 0; i < degrees.lower.length; i++) {
    const below = degrees.lower[i];
    const above = degrees.higher[i];
    lower += below;
    higher += above;
    wedges += (above * (above - 1)) / 2;
    paths += below * above;
    maxDegree = Math.max(maxDegree, below + above);
  }
  return { lower, higher, wedges, paths, maxDegree };
}
