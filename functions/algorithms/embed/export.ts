/** Writes embed.csv, and draws the picture on the way. */
import { type Column, defineStep } from '../../engine/contract.ts';
import { sequence } from '../../graph/arrays.ts';
import { gatherDegrees, gatherIds } from '../../graph/gather.ts';
import { idAt } from '../../graph/ids.ts';
import { TableWriter } from '../../results/table-writer.ts';
import { directionOf, type Point, project, type Sampled, sampleVertices } from './picture.ts';
import { type Layout, piecesOf, type StoredVectors, streamVectors } from './pieces.ts';
import { rounded, strideOf } from './rows.ts';

interface ExportArgs extends Layout {
  readonly stored: StoredVectors;
  readonly seed: number;
}

export const writeVectors = defineStep({
  name: 'embed.export',
  isExport: true,
  async map(task, args: ExportArgs): Promise<Sampled[]> {
    const { graph, dimensions, stored, seed } = args;
    const stride = strideOf(dimensions);
    const columns = Array.from({ length: dimensions }, (_, i): Column => ({ name: `d${i}`, type: 'real' }));
    const writer = new TableWriter(task, 'embed', [{ name: 'vertex', type: 'text' }, ...columns]);
    const wanted = sampleVertices(graph.vertices, seed);
    const sample: Sampled[] = [];
    const pieces = piecesOf(args).filter(({ shard }) => shard === task.index);
    for await (const [{ from, to }, values] of streamVectors(task, stored, pieces)) {
      const ids = await gatherIds(task, graph, sequence(from, to));
      const vectorOf = (i: number): Float32Array => values.subarray(i * stride, i * stride + dimensions);
      for (let i = 0; i < to - from; i++) {
        writer.id(ids, i);
        writeVector(writer, vectorOf(i));
        if (writer.isFull) await writer.flush();
      }
      const some = wanted.filter((vertex) => vertex >= from && vertex < to);
      for (const [i, degree] of (await gatherDegrees(task, graph, some)).entries()) {
        sample.push({ vertex: idAt(ids, some[i] - from), degree, direction: directionOf(vectorOf(some[i] - from)) });
      }
    }
    await writer.close();
    return sample;
  },
  reduce: (reports: Sampled[][]): Point[] => project(reports.flat()),
});

function writeVector(writer: TableWriter, vector: Float32Array): void {
  for (let i = 0; i < vector.length; i++) writer.number(rounded(vector[i]));
  writer.endRow();
}
