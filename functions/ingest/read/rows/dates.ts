/** Dates as people write them. */

const TIME = String.raw`(?:[T ,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([AP])M)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?)?$`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)${TIME}`, 'i');
const YEAR_LAST = new RegExp(String.raw`^(\d\d?|[a-z]{3,9})[-/. ]+(\d\d?|[a-z]{3,9})[-/., ]+(\d{4})${TIME}`, 'i');
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const monthOf = (text: string): number =>
  /\d/.test(text) ? Number(text) : MONTHS.findIndex((month) => month.startsWith(text.toLowerCase())) + 1;

function instantOf(year: string, month: number, day: number, time: readonly (string | undefined)[]): number[] {
  const [hours = '0', minutes = '0', seconds = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = time;
  const date = new Date(0);
  const midnight = date.setUTCFullYear(Number(year), month - 1, day);
  if (date.getUTCMonth() !== month - 1 || Number(hours) > 24 || Number(minutes) > 59 || Number(seconds) >= 61)
    return [];
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hours);
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return [midnight + (60 * hour + Number(minutes) - zone) * 60_000 + Number(seconds) * 1000];
}

/** Every instant that the text could mean, in milliseconds: none, one, or for `03/04/2024`, two. No zone means UTC. */
export function instantsOf(text: string): number[] {
  const iso = YEAR_FIRST.exec(text);
  if (iso) return instantOf(iso[1], Number(iso[2]), Number(iso[3]), iso.slice(4));
  const [, first, second, year, ...time] = YEAR_LAST.exec(text) ?? [];
  if (year === undefined) return [];
  const dayFirst = instantOf(year, monthOf(second), Number(first), time);
  return [...new Set([...dayFirst, ...instantOf(year, monthOf(first), Number(second), time)])];
}
