/** Finds room for names in a drawing. Sizes are in pixels, for text of 12. */
import { sum } from '../engine/fold.ts';
import type { Frame, Places } from './placing.ts';

const LINE = 15;
const GAP = 3;
const LONGEST = 36;

export function shorten(id: string, most: number): string {
  const characters = [...id];
  if (characters.length <= most) return id;
  // Long ids often differ only at the end.
  return `${characters.slice(0, most - 4).join('')}…${characters.slice(-3).join('')}`;
}

function characterWidth(character: string): number {
  if (character > '\u2000' || /[MWmw@%]/.test(character)) return 12;
  if (/[<=>+~#&^]/.test(character)) return 10.2;
  return /[iljtfrI .,:;'-]/.test(character) ? 4.4 : /[a-z\d]/.test(character) ? 7.6 : 8.8;
}

/** In the widest of the usual fonts, since the page cannot know which it will get. */
export const textWidth = (text: string): number => sum([...text].map(characterWidth));

export interface Label {
  readonly text: string;
  /** Its centre. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly isInside: boolean;
}

/**
 * Names the discs in the order given, each on the side where it hides least of other discs. A name with no free side
 * is left out, and not cut.
 */
export function placeLabels(
  names: readonly (readonly [disc: number, name: string])[],
  { xs, ys }: Places,
  radii: readonly number[],
  frame: Frame,
): Map<number, Label> {
  const placed = new Map<number, Label>();
  const taken: Label[] = [];
  for (const [disc, name] of names) {
    const text = shorten(name, LONGEST);
    const width = textWidth(text);
    const [aside, above] = [radii[disc] + GAP + width / 2, radii[disc] + 1 + LINE / 2];
    const isInside = width + 2 * GAP < 2 * radii[disc];
    const shifts = isInside
      ? [[0, 0]]
      : [
          [0, above],
          [0, -above],
          [aside, 0],
          [-aside, 0],
        ];
    const sides = shifts.map(([dx, dy]): Label => {
      const x = xs[disc] + dx;
      const within = dx === 0 ? Math.min(frame.width - width / 2, Math.max(width / 2, x)) : x;
      return { text, width, isInside, x: Math.round(within), y: Math.round(ys[disc] + dy) };
    });
    const isFree = ({ x, y }: Label): boolean =>
      Math.abs(x - frame.width / 2) <= (frame.width - width) / 2 + 1 &&
      Math.abs(y - frame.height / 2) <= (frame.height - LINE) / 2 &&
      !taken.some((other) => Math.abs(other.y - y) < LINE && Math.abs(other.x - x) < (other.width + width) / 2 + GAP);
    const hidden = ({ x, y }: Label): number => {
      const isUnder = (r: number, v: number): boolean =>
        v !== disc && Math.abs(xs[v] - x) < width / 2 + r - 2 && Math.abs(ys[v] - y) < LINE / 2 + r - 2;
      return sum(radii.filter(isUnder));
    };
    const [best] = sides
      .filter(isFree)
      .map((label) => ({ label, hides: hidden(label) }))
      .sort((a, b) => a.hides - b.hides);
    // The first few matter most, and may hide others.
    if (!best || (taken.length >= 10 && best.hides > radii[disc])) continue;
    placed.set(disc, best.label);
    taken.push(best.label);
  }
  return placed;
}
