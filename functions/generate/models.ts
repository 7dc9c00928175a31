/** Random graphs, made in chunks. A chunk depends only on the seed and its number, so any worker can make any chunk. */
import { mix, Random } from '../graph/random.ts';

const ROWS_PER_CHUNK = 1 << 16;
/** Cells are drawn through a table of this many slots, so probabilities are rounded to its inverse. */
const SLOTS = 1 << 16;

export interface Model {
  /** Ids are below this. Not all of them need occur. */
  readonly vertices: number;
  /** Only expected, where the model draws how many there are. */
  readonly rows: number;
  readonly chunks: number;
  /** Source and target, row after row. */
  chunk(index: number): Int32Array;
}

/** A seeded shuffle of the numbers below `size` that needs no table, so that an id says nothing of its degree. */
function shuffler(size: number, seed: number): (value: number) => number {
  const bits = Math.max(2, 32 - Math.clz32(size - 1));
  const mask = -1 >>> (32 - bits);
  const [first, second] = [mix(seed + 1), mix(seed + 2)];
  return (value) => {
    let shuffled = value;
    do {
      shuffled = (Math.imul(shuffled, 0x9e3779b1) + first) & mask;
      shuffled = (Math.imul(shuffled ^ (shuffled >>> (bits >> 1)), 0x85ebca6b) + second) & mask;
      shuffled ^= shuffled >>> (bits >> 1);
    } while (shuffled >= size);
    return shuffled;
  };
}

/** Each row descends `levels` times into a cell of the initiator, drawn in proportion to its value. R-MAT is the 2 by 2 case. */
export function kronecker(
  initiator: readonly (readonly number[])[],
  levels: number,
  rows: number,
  seed: number,
): Model {
  const side = initiator.length;
  const cells = initiator.flat();
  const total = cells.reduce((a, b) => a + b);
  const cellAt = new Uint8Array(SLOTS);
  let passed = 0;
  for (const [cell, share] of cells.entries()) {
    cellAt.fill((Math.floor(cell / side) << 4) | (cell % side), Math.round((passed / total) * SLOTS));
    passed += share;
  }
  const shuffle = shuffler(side ** levels, seed);
  return {
    vertices: side ** levels,
    rows,
    chunks: Math.ceil(rows / ROWS_PER_CHUNK),
    chunk(index: number): Int32Array {
      const random = new Random(seed, index);
      const ends = new Int32Array(2 * Math.min(ROWS_PER_CHUNK, rows - index * ROWS_PER_CHUNK));
      for (let at = 0; at < ends.length; at += 2) {
        let source = 0;
        let target = 0;
        for (let level = 0, bits = 0; level < levels; level++) {
          bits = level & 1 ? bits >>> 16 : random.bits();
          const cell = cellAt[bits & (SLOTS - 1)];
          source = source * side + (cell >> 4);
          target = target * side + (cell & 15);
        }
        ends[at] = shuffle(source);
        ends[at + 1] = shuffle(target);
      }
      return ends;
    },
  };
}

/** Each vertex draws its out-degree from a log-normal distribution, and its targets evenly from the other vertices. */
export function lognormal(vertices: number, mu: number, sigma: number, seed: number): Model {
  const meanDegree = Math.min(vertices - 1, Math.exp(mu + sigma ** 2 / 2));
  const perChunk = Math.ceil(ROWS_PER_CHUNK / Math.max(1, meanDegree));
  return {
    vertices,
    rows: Math.round(vertices * meanDegree),
    chunks: Math.ceil(vertices / perChunk),
    chunk(index: number): Int32Array {
      const random = new Random(seed, index);
      const first = index * perChunk;
      const degrees = Array.from({ length: Math.min(perChunk, vertices - first) }, () =>
        Math.min(vertices - 1, Math.round(Math.exp(mu + sigma * random.normal()))),
      );
      const ends = new Int32Array(2 * degrees.reduce((a, b) => a + b));
      let at = 0;
      for (const [i, degree] of degrees.entries()) {
        for (let edge = 0; edge < degree; edge++) {
          ends[at++] = first + i;
          ends[at++] = (first + i + 1 + random.below(vertices - 1)) % vertices;
        }
      }
      return ends;
    },
  };
}

/** A district is a square of places, this many a side, with one density of streets. */
const DISTRICT = 16;
/** Highways run along every 64th line of the map, and have an exit at every 8th place. */
const [HIGHWAY_SPACING, EXIT_SPACING] = [64, 8];

/**
 * Places on a square map, numbered line by line. Nearly every one has a road to the place north, west or north-west of
 * it, which makes a tree of chains and dead ends. Further streets close loops: many in towns, and few in the country.
 * Only highways cross other roads.
 */
export function road(vertices: number, isScrambled: boolean, seed: number): Model {
  const side = Math.ceil(Math.sqrt(vertices));
  const idOf = isScrambled ? shuffler(vertices, seed) : (place: number): number => place;
  const densityAt = (x: number, y: number): number => {
    const district = mix(mix(Math.floor(x / DISTRICT) ^ mix(seed)) + Math.floor(y / DISTRICT));
    return 0.03 + 0.6 * ((district >>> 0) / 2 ** 32) ** 2;
  };
  return {
    vertices,
    rows: Math.round(1.3 * vertices),
    chunks: Math.ceil(vertices / ROWS_PER_CHUNK),
    chunk(index: number): Int32Array {
      const random = new Random(seed, index);
      const ends = new Int32Array(8 * ROWS_PER_CHUNK);
      let at = 0;
      const join = (place: number, back: number): void => {
        ends[at++] = idOf(place - back);
        ends[at++] = idOf(place);
      };
      for (let place = index * ROWS_PER_CHUNK; place < Math.min(vertices, (index + 1) * ROWS_PER_CHUNK); place++) {
        const [x, y] = [place % side, Math.floor(place / side)];
        const [way, density] = [random.fraction(), densityAt(x, y)];
        // The remaining hundredth has no road of its own, which leaves a few small islands.
        const [isWest, isNorth, isDiagonal] = [way < 0.44, way >= 0.44 && way < 0.88, way >= 0.88 && way < 0.99];
        if (x > 0 && (y === 0 || isWest || random.fraction() < density)) join(place, 1);
        if (y > 0 && (x === 0 || isNorth || random.fraction() < density)) join(place, side);
        if (x > 0 && y > 0 && isDiagonal) join(place, side + 1);
        if (x > 0 && y % HIGHWAY_SPACING === 0 && x % EXIT_SPACING === 0) join(place, EXIT_SPACING);
        if (y > 0 && x % HIGHWAY_SPACING === 0 && y % EXIT_SPACING === 0) join(place, EXIT_SPACING * side);
      }
      return ends.subarray(0, at);
    },
  };
}

/** A whole weight from 1 to 255 for each row. Rows between the same two vertices agree, so every reader finds one graph. */
export function weightsFor(seed: number, ends: Int32Array): Uint8Array {
  const weights = new Uint8Array(ends.length / 2);
  for (let row = 0; row < weights.length; row++) {
    const [source, target] = [ends[2 * row], ends[2 * row + 1]];
    weights[row] = 1 + ((mix(mix(Math.min(source, target) ^ mix(seed)) + Math.max(source, target)) >>> 0) % 255);
  }
  return weights;
}
