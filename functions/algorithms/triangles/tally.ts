/** A triangle is found by one shard and counts for three vertices. Credits carry it to their owners. */
import { defineStep, type Outcome, type Run, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { loadDegrees, totalDegrees } from '../../graph/adjacency.ts';
import { IntList, pick, sequence } from '../../graph/arrays.ts';
import { byOwner, type Cuts, rangeOf, shardCount } from '../../graph/cuts.ts';
import { gatherValues, type VertexValues, vertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';

export interface TriangleArgs {
  readonly graph: Graph;
  readonly cuts: Cuts;
}

/** What `run.shared('triangles')` holds, whichever analysis found it. */
export interface TriangleCounts {
  readonly count: number;
  /** A Float64Array for each shard. */
  readonly perVertex: VertexValues;
}

export interface ClusteredCounts extends TriangleCounts {
  readonly clustering: VertexValues;
  readonly transitivity: number;
}

export interface Credits {
  readonly kind: 'credits';
  readonly vertices: Int32Array;
  readonly counts: Float64Array | Int32Array;
}

/** The triangles known so far of the vertices that a task owns. It is saved with the task. */
export class Tally {
  private constructor(
    private readonly task: Task,
    private readonly cuts: Cuts,
    readonly values: Float64Array,
  ) {}

  static async open(task: Task, cuts: Cuts): Promise<Tally> {
    const { from, to } = rangeOf(cuts, task.index);
    const state = (await task.restore<{ values: Float64Array }>('triangles')) ?? {
      values: new Float64Array(to - from),
    };
    task.save('triangles', state);
    return new Tally(task, cuts, state.values);
  }

  receive({ vertices, counts }: Omit<Credits, 'kind'>): void {
    const from = this.cuts[this.task.index];
    for (let i = 0; i < vertices.length; i++) this.values[vertices[i] - from] += counts[i];
  }

  /** Passes the counts of the sorted vertices to their owners. */
  distribute(vertices: Int32Array, counts: Float64Array): void {
    for (const [owner, start, end] of byOwner(this.cuts, vertices)) {
      const found = new IntList();
      for (let i = start; i < end; i++) if (counts[i] > 0) found.push(i);
      const credits = { vertices: pick(vertices, found.view()), counts: pick(counts, found.view()) };
      if (owner === this.task.index) this.receive(credits);
      else if (found.length > 0) this.task.send(owner, { kind: 'credits', ...credits } satisfies Credits);
    }
  }
}

interface Totals {
  /** Three for each triangle. */
  readonly corners: number;
  /** Pairs of neighbours of one vertex. */
  readonly pairs: number;
}

const total = defineStep({
  name: 'triangles.total',
  async map(task, { graph, cuts, known }: TriangleArgs & { known?: VertexValues }): Promise<Totals> {
    const range = rangeOf(cuts, task.index);
    const tally = await Tally.open(task, cuts);
    for await (const credits of task.inbox<Credits>()) tally.receive(credits);
    if (known) tally.values.set(await gatherValues(task, known, sequence(range.from, range.to)));
    const degrees = totalDegrees(await loadDegrees(task, graph, range));
    const clustering = new Float64Array(degrees.length);
    let [corners, pairs] = [0, 0];
    for (let i = 0; i < degrees.length; i++) {
      const possible = (degrees[i] * (degrees[i] - 1)) / 2;
      if (possible > 0) clustering[i] = tally.values[i] / possible;
      corners += tally.values[i];
      pairs += possible;
    }
    task.save('clustering', { values: clustering });
    return { corners, pairs };
  },
  reduce: (reports: Totals[]): Totals => ({
    corners: sum(reports.map((report) => report.corners)),
    pairs: sum(reports.map((report) => report.pairs)),
  }),
});

/** The last superstep of every method: takes in the credits that `after` sent, or counts already `known`. */
export async function totalTriangles(
  run: Run,
  args: TriangleArgs & { known?: VertexValues },
  after?: Outcome,
): Promise<ClusteredCounts> {
  const totalled = await run.superstep(total, shardCount(args.cuts), args, after);
  const { corners, pairs } = totalled.result;
  return {
    count: corners / 3,
    perVertex: vertexValues(args.cuts, totalled, 'triangles'),
    clustering: vertexValues(args.cuts, totalled, 'clustering'),
    transitivity: pairs === 0 ? 0 : corners / pairs,
  };
}
