/** All that a plan knows of an input and its graph: estimated from a sample, or taken from a description. */

import type { Reader } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { MB } from '../engine/memory.ts';
import { packArray } from '../engine/packing.ts';
import { byteLength } from '../engine/store.ts';
import type { Model } from '../generate/models.ts';
import { narrowed } from '../graph/weights.ts';
import type { Files } from '../ingest/cost.ts';
import type { RowEstimate } from '../ingest/pieces.ts';
import { type InputLocation, sampleInput } from '../ingest/read/index.ts';
import type { Request } from '../ingest/read/options.ts';
import { type DegreeClass, inferDegrees, logNormalDegrees, rescale, verticesIn } from './degrees.ts';
import { type RowSample, sampleRows } from './sample.ts';

export const SAMPLE_BYTES = 8 * MB;
const SAMPLE_CHUNKS = 8;
/** In a file that is sorted by source, at least this share of the rows repeat the source before. */
const SORTED_ABOVE = 0.3;

export interface Profile extends Files {
  /** The share of the input that was read: 0 for a graph that was described. */
  readonly sampled: number;
  readonly rows: number;
  readonly vertices: number;
  readonly edges: number;
  readonly degrees: readonly DegreeClass[];
  readonly weighted: boolean;
  /** What a weight takes once it is packed. */
  readonly weightBytes: number;
  readonly directed: boolean;
  /** The length of a typical id, when ids are text; 0 when they are integers. */
  readonly idBytes: number;
  /** What ingest will believe when it plans its pieces. */
  readonly estimate: RowEstimate;
  readonly warnings: readonly string[];
}

export interface Description {
  readonly edges: number;
  readonly vertices: number;
  readonly weighted?: boolean;
}

/** One plain file of integer ids, with each edge once. */
export function describeGraph({ edges, vertices, ...given }: Description, { options, wants }: Request): Profile {
  if (edges > (vertices * (vertices - 1)) / 2) {
    throw new InputError(`${vertices} vertices cannot have ${edges} edges. Raise --vertices.`);
  }
  if (vertices > 2 * edges) throw new InputError(`${edges} edges cannot name ${vertices} vertices. Lower --vertices.`);
  const isAsked = wants.weights === 'by-default' || (wants.weights === 'if-asked' && options.weight !== undefined);
  const weighted = given.weighted === true && isAsked && `${options.weight}`.toLowerCase() !== 'none';
  const directed = wants.direction && options.directed === true;
  const bytes = edges * (2 * (String(vertices).length + 1) + (given.weighted ? 4 : 0));
  return {
    files: 1,
    bytes,
    textBytes: bytes,
    sampled: 0,
    rows: edges,
    vertices,
    edges,
    degrees: logNormalDegrees(vertices, edges),
    weighted,
    weightBytes: 1,
    directed,
    idBytes: 0,
    estimate: { rows: edges, idBytesPerRow: 0, attributed: weighted || directed },
    isOutlined: false,
    warnings: [],
  };
}

/** For each count, how many values occur that often. */
function frequencies(values: Int32Array): Map<number, number> {
  const sorted = values.toSorted();
  const seen = new Map<number, number>();
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    while (sorted[end] === sorted[start]) end++;
    seen.set(end - start, (seen.get(end - start) ?? 0) + 1);
  }
  return seen;
}

/** The share of the rows that are distinct edges. */
function distinctShare({ ends, share }: Rows): number {
  const rows = ends.length / 2;
  // An edge as one exact number: a hash of its ends, then a bit for its direction.
  const keys = new Float64Array(rows);
  let kept = 0;
  for (let at = 0; at < ends.length; at += 2) {
    const [low, high] = [Math.min(ends[at], ends[at + 1]), Math.max(ends[at], ends[at + 1])];
    if (low === high) continue;
    keys[kept++] = (((low ^ Math.imul(high, 0x9e3779b1)) >>> 0) * 2 ** 20 + (high & 0xfffff)) * 2 + +(low === ends[at]);
  }
  const sorted = keys.subarray(0, kept).sort();
  let [repeats, reversals] = [0, 0];
  for (let i = 1; i < kept; i++) {
    if (sorted[i] === sorted[i - 1]) repeats++;
    else if (sorted[i] === sorted[i - 1] + 1 && sorted[i] % 2 === 1) reversals++;
  }
  // A row's mirror image is seen with probability `share`. Chance alone makes as many repeats as reversals.
  const mirrored = Math.min(0.5, Math.max(0, reversals - repeats) / (share * rows));
  return Math.min((kept - repeats - reversals) / rows, 1 - mirrored);
}

function estimateDegrees({ ends, share, isSpread }: Rows): { classes: DegreeClass[]; vertices: number } {
  let [runs, lowest, highest] = [0, 0, 0];
  for (let at = 0; at < ends.length; at++) {
    if (at % 2 === 0 && ends[at] !== ends[at - 2]) runs++;
    lowest = Math.min(lowest, ends[at]);
    highest = Math.max(highest, ends[at]);
  }
  // A stretch of a sorted file holds all the rows of its sources, so only its targets are a fair sample.
  const isSorted = share < 1 && runs < (1 - SORTED_ABOVE) * (ends.length / 2);
  const classes = inferDegrees(frequencies(isSorted ? ends.filter((_, at) => at % 2 === 1) : ends), share);
  const vertices = Math.max(verticesIn(classes), isSorted ? runs / share : 0);
  return { classes, vertices: Math.round(isSpread && lowest === 0 ? Math.min(vertices, highest + 1) : vertices) };
}

type Rows = Pick<RowSample, 'ends' | 'share' | 'isSpread'>;

function shapeOf(sample: Rows, declaredVertices?: number): Pick<Profile, 'rows' | 'vertices' | 'edges' | 'degrees'> {
  const rows = Math.round(sample.ends.length / 2 / sample.share);
  const edges = Math.max(1, Math.round(rows * distinctShare(sample)));
  const found = estimateDegrees(sample);
  const vertices = Math.max(2, declaredVertices ?? found.vertices);
  return { rows, vertices, edges, degrees: rescale(found.classes, vertices, edges) };
}

function packedWeight(weights: Float64Array): number {
  if (weights.every((weight) => weight === (weight & 255))) return 1;
  const packed = packArray(weights);
  return packed ? byteLength(packed) / weights.length : narrowed(weights).BYTES_PER_ELEMENT;
}

/** Of a graph that a workflow generates, from a few of its chunks. */
export function profileModel(given: { model: Model; weighted: boolean; directed: boolean }): Profile {
  const { model, weighted, directed } = given;
  const count = Math.min(model.chunks, SAMPLE_CHUNKS);
  const chunks = Array.from({ length: count }, (_, i) => [...model.chunk(Math.floor((i * model.chunks) / count))]);
  const shape = shapeOf({ ends: Int32Array.from(chunks.flat()), share: count / model.chunks, isSpread: true });
  const estimate = { rows: model.rows, idBytesPerRow: 0, attributed: weighted || directed };
  const input = { files: 1, bytes: 0, textBytes: 0, sampled: 0, isOutlined: false, warnings: [] };
  return { ...input, ...shape, weighted, weightBytes: 1, directed, idBytes: 0, estimate };
}

export async function profileInput(
  reader: Reader,
  input: InputLocation,
  request: Request,
  sampleBytes = SAMPLE_BYTES,
): Promise<Profile> {
  const listed = await sampleInput(reader, input, request.options, request.wants);
  const sample = await sampleRows(reader, input, request, sampleBytes);
  const name = input.label ?? input.key;
  if (sample.ends.length === 0) {
    const cause = sample.fault ?? 'Each line should hold two vertex ids';
    throw new InputError(`${name} has no edges in the part that was sampled. ${cause}.`);
  }
  const stops = sample.fault !== undefined && !request.options['skip-bad-rows'];
  const { files, bytes, textBytes, weighted, directed } = listed;
  return {
    files,
    bytes,
    textBytes,
    largestPacked: sample.largestPacked,
    sampled: sample.share,
    ...shapeOf(sample, listed.declared.vertices),
    weighted,
    weightBytes: packedWeight(sample.weights),
    directed,
    idBytes: listed.idBytesPerRow / 2,
    estimate: listed,
    isOutlined: listed.format === 'metis' || listed.format === 'pajek',
    warnings: [...listed.warnings, ...(stops ? [`A sampled row of ${name} would stop the run: ${sample.fault}.`] : [])],
  };
}
