/** The sphere of radius j around a vertex: the vertices within j hops of it, itself included, and all edges among them. */

import * as z from 'zod';
import type { Run } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { largest } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import { edgeCutsOf } from '../../graph/edge-values.ts';
import type { VertexValues } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { converge, planRounds } from '../../program/converge.ts';
import { locate } from '../../program/locate.ts';
import { countOf, countOfVertices } from '../../program/numbers.ts';
import { option, wholeNumber } from '../../program/options.ts';
import { exportEdges } from '../../results/edge-table.ts';
import { exportVertices, type TopVertex } from '../../results/vertex-table.ts';
import type { Analysis } from '../analysis.ts';
import { type PathWork, warnOfManyPaths } from '../huge-work.ts';
import { idleListing, listingFault, listingOptions, type SharedListing } from '../listing.ts';
import { measureAlone } from './alone.ts';
import { cost } from './cost.ts';
import { type SphereFindings, view } from './findings.ts';
import { countMembers } from './list.ts';
import { edgesInside, firstWave, growSpheres, type Wave, waveOfOne } from './waves.ts';

/** From radius 2 on. The rate is that of a star, where all the centres of a group share each visit. */
const ALL_SPHERES: PathWork = {
  name: 'sphere',
  pathsPerSecond: 2e8,
  cheaper: 'It is far cheaper to ask for one sphere with --center ID, or for --radius 1.',
};

const options = z
  .object({
    radius: wholeNumber('how many hops a sphere reaches', 1),
    center: option(
      { description: 'only the sphere of this vertex, and its edges as a table', value: 'ID' },
      'a vertex id',
      (given) => (typeof given === 'string' || typeof given === 'number' ? String(given) : undefined),
    ),
    ...listingOptions,
  })
  .refine(({ radius }) => radius !== undefined, 'sphere needs --radius, as in --radius 2.');

type Options = z.infer<typeof options> & SharedListing;

const COLUMNS = ['vertices', 'edges'] as const;

async function exportSizes(run: Run, graph: Graph, sizes: readonly VertexValues[]): Promise<readonly TopVertex[]> {
  const columns = COLUMNS.map((name, i) => ({ name, type: 'integer' as const, values: sizes[i] }));
  return (await exportVertices(run, graph, { name: 'sphere', columns, atLeast: 1 })).top;
}

/** Grows the spheres again, now that their `sizes` show that the list is not too long. */
async function listSpheres(run: Run, graph: Graph, wave: Wave, sizes: VertexValues, given: Options): Promise<void> {
  if (!given.list) return;
  const fault = listingFault("the spheres' vertices", await countMembers(run, sizes), given['list-limit']);
  // In 0.1.0 sphere had no list, so a command line may mean --list for the other analysis alone.
  if (fault && !given.sharesList) throw new InputError(fault);
  if (fault) run.warn(`sphere-list was not written. ${fault}`);
  else await converge(run, graph, growSpheres, { ...wave, lists: true }, { trace: () => ({}) });
}

async function oneSphere(
  run: Run,
  graph: Graph,
  radius: number,
  center: string,
  given: Options,
): Promise<SphereFindings> {
  const [vertex] = await locate(run, graph, [center], 'center');
  const { cuts, values, last } = await converge(run, graph, growSpheres, waveOfOne(vertex, radius), {
    trace: () => ({}),
  });
  const top = await exportSizes(run, graph, [values('vertices'), values('edges')]);
  await listSpheres(run, graph, waveOfOne(vertex, radius), values('vertices'), given);
  const keep = { values: { edgeCuts: edgeCutsOf(graph, cuts), saved: edgesInside.savedIn(last) }, atLeast: 1 };
  const { rows: edges } = await exportEdges(run, graph, { name: 'sphere-edges', columns: [], keep });
  return { shards: shardCount(cuts), radius, top, center, vertices: top[0].value, edges, selection: values('inside') };
}

async function measureInWaves(run: Run, graph: Graph, wave: Wave): Promise<VertexValues[]> {
  const { values } = await converge(run, graph, growSpheres, wave, {
    trace: ({ totals: { centres } }): Record<string, number> => (centres > 0 ? { centres } : {}),
  });
  return COLUMNS.map((name) => values(name));
}

async function allSpheres(run: Run, graph: Graph, radius: number, given: Options): Promise<SphereFindings> {
  if (radius > 1) warnOfManyPaths(run, graph, ALL_SPHERES);
  const wave = firstWave(run, graph, radius);
  const shards = shardCount(planRounds(run, graph, growSpheres, wave));
  const sizes = await (shards === 1 ? measureAlone(run, graph, radius) : measureInWaves(run, graph, wave));
  await listSpheres(run, graph, wave, sizes[0], given);
  return { shards, radius, top: await exportSizes(run, graph, sizes) };
}

export const sphere: Analysis<Options, SphereFindings> = {
  name: 'sphere',
  description: 'the size of the neighbourhood within some hops of every vertex, or of one',
  otherNames: ['ego', 'k-hop'],
  methods: ['bit-parallel'],
  options,
  tables: ({ center, list }) => ['sphere', center !== undefined && 'sphere-edges', list === true && 'sphere-list'],
  idle: idleListing,
  gives: { of: 'selection', onlyWith: 'center' },
  view,
  cost,
  run(run, graph, given): Promise<SphereFindings> {
    const { radius = 1, center } = given;
    return center === undefined ? allSpheres(run, graph, radius, given) : oneSphere(run, graph, radius, center, given);
  },
  describe: ({ radius, top, center, vertices = 0, edges = 0 }): string =>
    center === undefined
      ? `the largest of radius ${radius} has ${countOfVertices(largest(top.map(({ value }) => value)))}`
      : `${countOfVertices(vertices)} and ${countOf(edges, 'edge')} within ${radius} of ${center}`,
};
