/** A seeded sample of the vectors, projected onto its two principal axes. */
import { Random } from '../../graph/random.ts';

const MOST_POINTS = 600;
const POWER_ITERATIONS = 24;
const BYTE_RANGE = 127;

export interface Point {
  readonly vertex: string;
  readonly x: number;
  readonly y: number;
  readonly degree: number;
}

export interface Sampled extends Pick<Point, 'vertex' | 'degree'> {
  /** A signed byte for each dimension, in base 64. */
  readonly direction: string;
}

/** In order. One from each of equal runs of vertices, so all degrees have their share. */
export function sampleVertices(vertices: number, seed: number): Int32Array {
  const count = Math.min(MOST_POINTS, vertices);
  const random = new Random(seed);
  const startOf = (i: number): number => Math.floor((i * vertices) / count);
  return Int32Array.from({ length: count }, (_, i) => startOf(i) + random.below(startOf(i + 1) - startOf(i)));
}

export function directionOf(vector: Float32Array): string {
  const scale = BYTE_RANGE / (Math.sqrt(dot(vector, vector)) || 1);
  const bytes = Buffer.alloc(vector.length);
  for (let i = 0; i < vector.length; i++) bytes[i] = Math.round(vector[i] * scale);
  return bytes.toString('base64');
}

function dot(a: Float32Array, b: Float32Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function addScaled(target: Float32Array, source: Float32Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** The rows' places along their strongest axis, which is then taken out of them. */
function takeAxis(rows: readonly Float32Array[], random: Random): number[] {
  let axis = rows[0].map(() => random.normal());
  for (let i = 0; i < POWER_ITERATIONS; i++) {
    const next = new Float32Array(axis.length);
    for (const row of rows) addScaled(next, row, dot(row, axis));
    const length = Math.sqrt(dot(next, next)) || 1;
    axis = next.map((value) => value / length);
  }
  return rows.map((row) => {
    const place = dot(row, axis);
    addScaled(row, axis, -place);
    return Math.round((1000 * place) / BYTE_RANGE) / 1000;
  });
}

export function project(sample: readonly Sampled[]): Point[] {
  if (sample.length === 0) return [];
  const rows = sample.map(({ direction }) => new Float32Array(new Int8Array(Buffer.from(direction, 'base64'))));
  const mean = new Float32Array(rows[0].length);
  for (const row of rows) addScaled(mean, row, 1 / rows.length);
  for (const row of rows) addScaled(row, mean, -1);
  const random = new Random(1);
  const [xs, ys] = [takeAxis(rows, random), takeAxis(rows, random)];
  return sample.map(({ vertex, degree }, i) => ({ vertex, x: xs[i], y: ys[i], degree }));
}
