/** Estimates that fell, as they are stored: late rounds lower few of them. */

export interface Changes {
  /** In rising order. Without them, there is a value for every position. */
  readonly positions?: Int32Array;
  readonly values: Uint16Array;
}

export function countFallen(before: Uint16Array, after: Uint16Array): number {
  let fallen = 0;
  for (let i = 0; i < after.length; i++) if (after[i] < before[i]) fallen++;
  return fallen;
}

/** `count` is what `countFallen` gave. */
export function listFallen(before: Uint16Array, after: Uint16Array, count: number): Required<Changes> {
  const [positions, values] = [new Int32Array(count), new Uint16Array(count)];
  for (let i = 0, at = 0; at < count; i++) {
    if (after[i] >= before[i]) continue;
    positions[at] = i;
    values[at++] = after[i];
  }
  return { positions, values };
}
