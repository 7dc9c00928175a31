/**
 * Finds ids that look the same and differ only in Unicode normalisation, as `é` does in one character and in two.
 * One of such a pair is not in normal form C, so an input with no such id skips both supersteps.
 */
import { isAscii } from 'node:buffer';
import { crc32 } from 'node:zlib';
import { defineStep, type Outcome, type Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { idAt } from '../../graph/ids.ts';
import { countOf } from '../../program/numbers.ts';
import { pieceIds } from '../pieces.ts';
import type { TextIds } from '../text-ids.ts';
import { asBuffer } from './bytes/ranges.ts';
import { quoted } from './rows/sink.ts';

const IDS_AT_ONCE = 4096;

export function hasUnnormalised({ bytes, offsets, count }: TextIds): boolean {
  for (let from = 0; from < count; from += IDS_AT_ONCE) {
    const ids = asBuffer(bytes.subarray(offsets[from], offsets[Math.min(count, from + IDS_AT_ONCE)]));
    if (!isAscii(ids) && ids.toString().normalize() !== ids.toString()) return true;
  }
  return false;
}

/** Sends each id that has another spelling to the task that its normal form names. */
const dealSpellings = defineStep<{ pieces: number }, null, null>({
  name: 'ingest.spell',
  async map(task, { pieces }) {
    const ids = await pieceIds.restore(task);
    const dealt = Array.from({ length: pieces }, (): string[] => []);
    for (let i = 0; i < ids.codes.length; i++) {
      const id = ids.codes[i] < 0 ? idAt(ids, i) : '';
      const normal = id.normalize();
      if (normal !== id || id.normalize('NFD') !== id) dealt[crc32(normal) % pieces].push(id);
    }
    for (const [to, spellings] of dealt.entries()) if (spellings.length > 0) task.send(to, { spellings });
    return null;
  },
  reduce: () => null,
});

interface Twins {
  readonly count: number;
  readonly first?: string;
}

const leastOf = (ids: readonly (string | undefined)[]): string | undefined => ids.filter(Boolean).sort()[0];

const compareSpellings = defineStep<null, Twins, Twins>({
  name: 'ingest.compare-spellings',
  async map(task) {
    const seen = new Map<string, string>();
    const twins = new Set<string>();
    for await (const { spellings } of task.inbox<{ spellings: string[] }>()) {
      for (const id of spellings) {
        const normal = id.normalize();
        if ((seen.get(normal) ?? id) !== id) twins.add(normal);
        seen.set(normal, id);
      }
    }
    return { count: twins.size, first: leastOf([...twins]) };
  },
  reduce: (reports) => ({
    count: sum(reports.map(({ count }) => count)),
    first: leastOf(reports.map(({ first }) => first)),
  }),
});

/** Continues the chain in which the pieces were saved. */
export async function warnOfSpellings(run: Run, name: string, pieces: number, after: Outcome): Promise<Outcome> {
  const dealt = await run.superstep(dealSpellings, pieces, { pieces }, after);
  const compared = await run.superstep(compareSpellings, pieces, null, dealt);
  const { count, first } = compared.result;
  if (first !== undefined) {
    run.warn(
      `${name} spells ${countOf(count, 'id')} in ways that differ only in Unicode normalisation, such as ${quoted(first)}. Each spelling is a vertex of its own. To join them, convert the file with uconv -x any-nfc.`,
    );
  }
  return compared;
}
