import { expect, test } from 'vitest';
import { generators } from '../../functions/generate/generators.ts';
import { kronecker, lognormal, type Model, road } from '../../functions/generate/models.ts';

function outDegrees(model: Model) {
  const degrees = new Array<number>(model.vertices).fill(0);
  for (let chunk = 0; chunk < model.chunks; chunk++) {
    for (const [i, vertex] of model.chunk(chunk).entries()) if (i % 2 === 0) degrees[vertex]++;
  }
  expect(degrees).toHaveLength(model.vertices);
  return degrees;
}

test("a Kronecker graph's degrees follow the products of its initiator's row sums", () => {
  const initiator = [
    [0.3, 0.2, 0.1],
    [0.1, 0.1, 0.1],
    [0, 0.1, 0],
  ];
  const shares = [0.6, 0.3, 0.1].flatMap((a) => [0.6, 0.3, 0.1].map((b) => a * b)).sort();
  const degrees = outDegrees(kronecker(initiator, 2, 100_000, 7)).sort((a, b) => a - b);
  for (const [i, share] of shares.entries()) expect(degrees[i] / 100_000).toBeCloseTo(share, 2);
});

test('log-normal degrees have the mean and spread that were asked for', () => {
  const logs = outDegrees(lognormal(5000, 3, 0.5, 1)).map(Math.log);
  const mean = logs.reduce((a, b) => a + b) / logs.length;
  expect(mean).toBeCloseTo(3, 1);
  expect(Math.sqrt(logs.reduce((total, x) => total + (x - mean) ** 2, 0) / logs.length)).toBeCloseTo(0.5, 1);
});

function rowsOf(model: Model) {
  const ends = Array.from({ length: model.chunks }, (_, chunk) => [...model.chunk(chunk)]).flat();
  return Array.from({ length: ends.length / 2 }, (_, row) => [ends[2 * row], ends[2 * row + 1]]);
}

test('roads have low degrees and chains, are nearly all connected, and lose only their ids when scrambled', () => {
  const vertices = 70_000;
  const [ordered, scrambled] = [false, true].map((isScrambled) => rowsOf(road(vertices, isScrambled, 3)));
  const degreesOf = (rows: number[][]) => {
    const degrees = new Int32Array(vertices);
    for (const vertex of rows.flat()) degrees[vertex]++;
    return degrees.sort();
  };
  const degrees = degreesOf(ordered);
  expect((2 * ordered.length) / vertices).toBeCloseTo(2.6, 0);
  expect(degrees.filter((degree) => degree === 2).length).toBeGreaterThan(vertices / 4);
  expect(degrees.at(-1)).toBeLessThanOrEqual(10);
  expect(Buffer.from(degreesOf(scrambled).buffer).equals(Buffer.from(degrees.buffer))).toBe(true);

  const reached = new Set([0]);
  for (const [earlier, later] of ordered) if (reached.has(earlier)) reached.add(later);
  expect(reached.size).toBeGreaterThan(0.9 * vertices);

  const shareNear = (rows: number[][]) => rows.filter(([a, b]) => Math.abs(a - b) < 300).length / rows.length;
  expect(shareNear(ordered)).toBeGreaterThan(0.99);
  expect(shareNear(scrambled)).toBeLessThan(0.05);
});

test.each(['rmat', 'kronecker'])("%s's edge factor may be a fraction", (name) => {
  const [{ options, model }] = generators.filter((generator) => generator.name === name);
  const rows = (factor: string) =>
    outDegrees(model(options.parse({ scale: 5, 'edge-factor': factor }), 1)).reduce((a, b) => a + b);
  expect(['2.5', '0.3', '0.001'].map(rows)).toEqual([80, 10, 1]);
  expect(() => rows('0')).toThrow('above 0');
});
