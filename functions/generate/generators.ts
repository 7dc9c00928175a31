/** The random graph models by name, with their options. */
import * as z from 'zod';
import { InputError } from '../engine/errors.ts';
import { type Option, option, positiveNumber, toggle, toNumber, wholeNumber } from '../program/options.ts';
import { kronecker, lognormal, type Model, road } from './models.ts';

const MOST_VERTICES = 2 ** 30;
const MOST_INITIATOR_SIDE = 16;
const MOST_EDGE_FACTOR = 1 << 16;

export interface Generator<Options = unknown> {
  readonly name: string;
  readonly description: string;
  readonly options: z.ZodObject & z.ZodType<Options>;
  model(options: Options, seed: number): Model;
}

export const generateOptions = z.object({
  seed: wholeNumber('the same seed gives the same graph (default: 1)', 0),
  weighted: toggle('add a whole weight from 1 to 255 to each row'),
});

function between(description: string, least: number, most: number): Option<number> {
  return option({ description, value: 'X' }, `a number from ${least} to ${most}`, (given) => {
    const number = toNumber(given);
    return number >= least && number <= most ? number : undefined;
  });
}

function readInitiator(given: unknown): number[][] | undefined {
  const rows: unknown = typeof given === 'string' ? given.split(';').map((row) => row.trim().split(/[\s,]+/)) : given;
  if (!Array.isArray(rows) || rows.length < 2 || rows.length > MOST_INITIATOR_SIDE) return undefined;
  if (!rows.every((row) => Array.isArray(row) && row.length === rows.length)) return undefined;
  const matrix = rows.map((row: unknown[]) => row.map(toNumber));
  return matrix.flat().every((cell) => cell >= 0 && cell <= 1) && matrix.flat().some(Boolean) ? matrix : undefined;
}

const rowsFor = (vertices: number, factor: number): number => Math.max(1, Math.round(factor * vertices));

const define = <Options>(generator: Generator<Options>): Generator => generator as Generator;

export const generators: readonly Generator[] = [
  define({
    name: 'rmat',
    description: 'skewed degrees and a dense core, as in the Graph 500 benchmark',
    options: z.object({
      scale: wholeNumber('2^N vertices (default: 16)', 1, 30),
      'edge-factor': positiveNumber('rows for each vertex (default: 16)', 'X', MOST_EDGE_FACTOR),
      a: between('the share of the top left quadrant (default: 0.57)', 0, 1),
      b: between('of the top right (default: 0.19)', 0, 1),
      c: between('of the bottom left (default: 0.19)', 0, 1),
      d: between('of the bottom right (default: the rest)', 0, 1),
    }),
    model({ scale = 16, 'edge-factor': factor = 16, a = 0.57, b = 0.19, c = 0.19, d }, seed): Model {
      const rest = d ?? Math.max(0, 1 - a - b - c);
      if (Math.abs(a + b + c + rest - 1) > 1e-6) throw new InputError('--a, --b, --c and --d must add up to 1.');
      const quadrants = [
        [a, b],
        [c, rest],
      ];
      return kronecker(quadrants, scale, rowsFor(2 ** scale, factor), seed);
    },
  }),
  define({
    name: 'kronecker',
    description: 'a stochastic Kronecker power of a small matrix of probabilities',
    options: z.object({
      initiator: option(
        { description: 'a square matrix (default: "0.9,0.6;0.6,0.2")', value: 'ROWS' },
        `a square matrix of probabilities, 2 to ${MOST_INITIATOR_SIDE} wide, such as "0.9,0.6;0.6,0.2"`,
        readInitiator,
      ),
      scale: wholeNumber('the power: width^N vertices (default: 12)', 1, 30),
      'edge-factor': positiveNumber(
        "rows for each vertex (default: the initiator's sum to the same power, in all)",
        'X',
        MOST_EDGE_FACTOR,
      ),
    }),
    model({ initiator = readInitiator('0.9,0.6;0.6,0.2') ?? [], scale = 12, 'edge-factor': factor }, seed): Model {
      const vertices = initiator.length ** scale;
      if (vertices > MOST_VERTICES)
        throw new InputError(`That is ${vertices} vertices, and the limit is ${MOST_VERTICES}. Lower --scale.`);
      const expected = Math.ceil(initiator.flat().reduce((a, b) => a + b) ** scale);
      return kronecker(initiator, scale, factor === undefined ? expected : rowsFor(vertices, factor), seed);
    },
  }),
  define({
    name: 'lognormal',
    description: 'log-normal out-degrees, with targets chosen evenly',
    options: z.object({
      vertices: wholeNumber('how many vertices (default: 10000)', 2, MOST_VERTICES),
      mu: between("the mean of the degree's logarithm (default: 4)", 0, 12),
      sigma: between('its standard deviation (default: 1.3)', 0, 4),
    }),
    model: ({ vertices = 10_000, mu = 4, sigma = 1.3 }, seed): Model => lognormal(vertices, mu, sigma, seed),
  }),
  define({
    name: 'road',
    description: 'like a road network: low degrees, chains, towns and highways',
    options: z.object({
      vertices: wholeNumber('how many vertices (default: 10000)', 2, MOST_VERTICES),
      scrambled: toggle('shuffle the ids, which otherwise follow the map'),
    }),
    model: ({ vertices = 10_000, scrambled = false }, seed): Model => road(vertices, scrambled, seed),
  }),
];
