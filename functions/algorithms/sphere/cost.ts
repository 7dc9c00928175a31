import type { Run } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import type { Graph } from '../../graph/graph.ts';
import { type Cost, lightWork, stoppedAfter } from '../../program/cost.ts';
import { planLocating } from '../../program/locate.ts';
import { roundsWork } from '../../program/rounds-work.ts';
import { planVertexTable } from '../../results/cost.ts';
import { planAlone } from './alone.ts';
import { firstWave, growSpheres, waveOfOne } from './waves.ts';

/** Always rough: how much a sphere holds is what the analysis finds. One sphere's table of edges is left out. */
export function cost(run: Run, graph: Graph, { radius = 1, center }: { radius?: number; center?: string }): Cost {
  const wave = center === undefined ? firstWave(run, graph, radius) : waveOfOne(0, radius);
  // A superstep for each hop, one to count, and one to total.
  const growing = stoppedAfter(roundsWork(run, graph, growSpheres.definition, wave), radius + 2);
  const { tasks: shards } = growing;
  const table = planVertexTable(run, graph, ['integer', 'integer'], growing.cuts);
  if (center !== undefined) return { shards, work: [planLocating(run, graph), growing, table], isRough: true };
  const alone = planAlone(run, graph, radius);
  if (shards === 1) return { shards, work: [alone, table], isRough: true };

  // The shards do the same work in waves, and tell each other which spheres every vertex is in, a bit a centre.
  const waves = Math.ceil(graph.vertices / (wave.centres.to - wave.centres.from));
  const supersteps = waves * (radius + 1);
  const mail = (shards * Math.min(graph.vertices ** 2 / 8, graph.edges * 10 ** radius)) / supersteps;
  const seconds = sum(alone.loads.map((load) => load.seconds)) / supersteps;
  const hops = lightWork(shards, { supersteps, seconds, mail, moved: 2 * mail });
  return { shards, work: [stoppedAfter(growing, 1), hops, table], isRough: true };
}
