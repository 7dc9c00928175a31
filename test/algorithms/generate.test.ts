import { expect, test } from 'vitest';
import { kronecker, lognormal, type Model } from '../../functions/generate/models.ts';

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
