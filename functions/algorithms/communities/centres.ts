/** k-means on the points that one worker holds. Points and centres are rows of `width` values. */
import { sum } from '../../engine/fold.ts';
import { lowerBound } from '../../graph/arrays.ts';
import type { Random } from '../../graph/random.ts';

const RESTARTS = 4;
const MOST_ITERATIONS = 30;
/** Each new centre is the best of so many draws. */
const DRAWS = 5;

/** Gives up, with at least `limit`, once it is past that. */
function squaredDistance(a: Float64Array, i: number, b: Float64Array, j: number, width: number, limit: number): number {
  let total = 0;
  for (let p = i * width, q = j * width, end = p + width; p < end && total < limit; p++, q++) {
    const gap = a[p] - b[q];
    total += gap * gap;
  }
  return total;
}

export interface Assignment {
  /** Each point's nearest centre. */
  readonly nearest: Int32Array;
  /** The sum and the number of each centre's points. */
  readonly sums: Float64Array;
  readonly counts: Int32Array;
  /** The sum of squared distances. */
  readonly cost: number;
}

export function assignPoints(points: Float64Array, centres: Float64Array, width: number): Assignment {
  const nearest = new Int32Array(points.length / width);
  const sums = new Float64Array(centres.length);
  const counts = new Int32Array(centres.length / width);
  let cost = 0;
  for (let i = 0; i < nearest.length; i++) {
    let least = Infinity;
    for (let centre = 0; centre < counts.length; centre++) {
      const distance = squaredDistance(points, i, centres, centre, width, least);
      if (distance >= least) continue;
      least = distance;
      nearest[i] = centre;
    }
    cost += least;
    counts[nearest[i]]++;
    for (let at = 0; at < width; at++) sums[nearest[i] * width + at] += points[i * width + at];
  }
  return { nearest, sums, counts, cost };
}

/** The mean of each centre's points. A centre with none stays. */
export function moveCentres(centres: Float64Array, sums: ArrayLike<number>, counts: ArrayLike<number>): Float64Array {
  const width = centres.length / counts.length;
  return centres.map((value, at) => {
    const count = counts[Math.floor(at / width)];
    return count > 0 ? sums[at] / count : value;
  });
}

/** Greedy k-means++: points are drawn as centres by their squared distance from the centres so far. */
function drawCentres(points: Float64Array, width: number, clusters: number, random: Random): Float64Array {
  const centres = new Float64Array(clusters * width);
  // No two points of unit length are further apart.
  let distances: Float64Array = new Float64Array(points.length / width).fill(4);
  for (let centre = 0; centre < clusters; centre++) {
    let total = 0;
    const cumulative = distances.map((distance) => (total += distance));
    const draws = Array.from({ length: DRAWS }, () => {
      const point = lowerBound(cumulative, random.fraction() * total);
      const left = distances.map((distance, i) =>
        Math.min(distance, squaredDistance(points, i, points, point, width, distance)),
      );
      return { point, left, cost: sum(left) };
    });
    const { point, left } = draws.reduce((best, draw) => (draw.cost < best.cost ? draw : best));
    centres.set(points.subarray(point * width, (point + 1) * width), centre * width);
    distances = left;
  }
  return centres;
}

/** The best centres of several runs of Lloyd's algorithm. There must be a point, and none longer than 1. */
export function findCentres(points: Float64Array, width: number, clusters: number, random: Random): Float64Array {
  const runs = Array.from({ length: RESTARTS }, () => {
    let centres = drawCentres(points, width, clusters, random);
    let cost = Infinity;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const assigned = assignPoints(points, centres, width);
      if (assigned.cost >= cost) break;
      centres = moveCentres(centres, assigned.sums, assigned.counts);
      cost = assigned.cost;
    }
    return { centres, cost };
  });
  return runs.reduce((best, run) => (run.cost < best.cost ? run : best)).centres;
}
