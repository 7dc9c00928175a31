/** All that a plan knows of an input and its graph: estimated from a sample, or taken from a description. */

import type { Reader } from '../engine/contract.ts';
import { InputError } from '../engine/errors.ts';
import { MB } from '../engine/memory.ts';
import { packArray } from '../engine/packing.ts';
import { byteLength } from '../engine/store.ts';
import type { Model } from '../generate/models.ts';
import { narrowed } from '../graph/weights.ts';
import { MANIFEST_NAME } from '../held/kept-graph.ts';
import type { Files } from '../ingest/cost.ts';
import type { RowEstimate } from '../ingest/pieces.ts';
import { listFiles } from '../ingest/read/bytes/files.ts';
import { type InputLocation, sampleInput } from '../ingest/read/index.ts';
import type { Request } from '../ingest/read/options.ts';
import { logNormalDegrees } from './degrees.ts';
import { sampleRows } from './sample.ts';
import { type Shape, shapeOf } from './shape.ts';

export const SAMPLE_BYTES = 8 * MB;
const SAMPLE_CHUNKS = 8;

export interface Profile extends Files, Shape {
  /** The share of the input that was read: 0 for a graph that was described. */
  readonly sampled: number;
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
  const name = input.label ?? input.key;
  if ((await listFiles(reader.openInput(input.bucket), input)).some(({ key }) => key.endsWith(MANIFEST_NAME))) {
    throw new InputError(
      `${name} holds a kept graph, which has no rows to sample. Describe it with --edges and --vertices.`,
    );
  }
  const listed = await sampleInput(reader, input, request.options, request.wants);
  const sample = await sampleRows(reader, input, request, sampleBytes);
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
