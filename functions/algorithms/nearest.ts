/** What a user may have meant by a name that does not exist. */
import { analyses } from './registry.ts';

const bare = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The fewest insertions, deletions, replacements and swaps of neighbours that turn one into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]), swap);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** The known name that is fewest slips away, ignoring case and punctuation: at most one slip in four letters. */
export function nearestName(given: unknown, known: readonly string[]): string | undefined {
  if (typeof given !== 'string') return undefined;
  const sought = bare(given).slice(0, 100);
  const scored = known.map((name) => ({ name, slips: editDistance(sought, bare(name)) }));
  const near = scored.filter(({ name, slips }) => 4 * slips <= Math.max(sought.length, bare(name).length));
  return near.sort((a, b) => a.slips - b.slips)[0]?.name;
}

/** A question and a space, or nothing, to put before the list of choices. */
export const didYouMean = (meant: string | undefined): string => (meant ? `Did you mean ${meant}? ` : '');

/** The nearest of `known`, which include the analyses, or else the analysis that has such a method or other name. */
export function nearestAnalysis(given: unknown, known: readonly string[]): string | undefined {
  const meanings = new Map(known.map((name) => [name, name]));
  for (const { name, methods, otherNames = [] } of analyses) {
    const named = methods.map((method) => [method, methods.length > 1 ? `${name} with --method ${method}` : name]);
    for (const [other, meant] of [...named, ...otherNames.map((other) => [other, name])]) {
      if (!meanings.has(other)) meanings.set(other, meant);
    }
  }
  return meanings.get(nearestName(given, [...meanings.keys()]) ?? '');
}
