/**
 * The largest communities as a small graph, for the report, in one export superstep. Each shard counts its own edges
 * between them and names its own leading members. So whatever the graph's size, a shard reports at most 496 counts and
 * 384 ids, and reduce holds no more than those reports.
 */
import { defineStep, type Run, type Task } from '../../engine/contract.ts';
import { sum } from '../../engine/fold.ts';
import { shardCount } from '../../graph/cuts.ts';
import { lookUp, nameVertices, type VertexValues } from '../../graph/gather.ts';
import { tableBytesOf } from '../../graph/graph.ts';
import { idAt } from '../../graph/ids.ts';
import { VertexSet } from '../../graph/vertex-set.ts';
import type { GroupMap } from '../../program/view.ts';
import { isSketched } from '../../results/sketch.ts';
import { type BaseLevel, loadLevel } from './level.ts';

export const MOST_MAPPED = 32;
const MOST_LEADERS = 12;
const LONGEST_ID = 120;

export type Sized = readonly [label: number, size: number];

interface MapArgs {
  readonly level: BaseLevel;
  readonly labels: VertexValues;
  /** From the largest down. A community's place here is its group. */
  readonly largest: readonly Sized[];
}

type Leader = readonly [degree: number, vertex: number, id?: string];

interface Report {
  readonly leaders: readonly (readonly Leader[])[];
  /** The edges between groups a and b, for a < b, at `pairAt(a, b)`. */
  readonly between: readonly number[];
  readonly groupOf?: readonly number[];
}

const pairAt = (a: number, b: number): number => (b * (b - 1)) / 2 + a;

const leading = (leaders: readonly Leader[]): Leader[] =>
  leaders.toSorted((a, b) => b[0] - a[0] || b[1] - a[1]).slice(0, MOST_LEADERS);

/** Replaces each label by its group, or by -1. */
function toGroups(labels: Int32Array, { level, largest }: MapArgs): Int32Array {
  const mapped = new VertexSet(level.graph.vertices).addAll(Int32Array.from(largest, ([label]) => label));
  const groups = mapped.seal().map((label) => largest.findIndex(([other]) => other === label));
  return labels.map((label) => (label >= 0 && mapped.has(label) ? groups[mapped.rank(label)] : -1));
}

async function surveyShard(task: Task, args: MapArgs): Promise<Report> {
  const { level, labels, largest } = args;
  const { offsets, neighbours, vertices, owned } = await loadLevel(task, level);
  const groups = toGroups(await lookUp(task, labels, vertices), args);
  const between = new Float64Array(pairAt(0, largest.length));
  const leaders = largest.map((): Leader[] => []);
  // From the top, where the degrees are highest, so that few vertices displace a leader.
  for (let i = owned - 1; i >= 0; i--) {
    const group = groups[i];
    if (group < 0) continue;
    for (let arc = offsets[i], end = offsets[i + 1]; arc < end; arc++) {
      if (groups[neighbours[arc]] > group) between[pairAt(group, groups[neighbours[arc]])]++;
    }
    const degree = offsets[i + 1] - offsets[i];
    if (degree > (leaders[group][MOST_LEADERS - 1]?.[0] ?? -1))
      leaders[group] = leading([...leaders[group], [degree, vertices[i]]]);
  }
  const positions = leaders.map((some) => Int32Array.from(some, ([, vertex]) => vertex));
  const ids = await nameVertices(task, level.graph, ...positions);
  const cut = (id: string): string => (id.length > LONGEST_ID ? `${[...id].slice(0, LONGEST_ID).join('')}…` : id);
  return {
    leaders: leaders.map((some, g) =>
      some.map(([degree, v], i): Leader => [degree, v, cut(idAt(ids, positions[g][i]))]),
    ),
    between: [...between],
    groupOf: isSketched(level.graph) ? [...groups.subarray(0, owned)] : undefined,
  };
}

function joinReports(reports: Report[], { level, largest }: MapArgs): GroupMap {
  return {
    groups: largest.map(([, size], b) => ({
      size,
      leaders: leading(reports.flatMap(({ leaders }) => leaders[b])).map(([, , id = '']) => id),
      edges: largest.slice(0, b).map((_, a) => sum(reports.map(({ between }) => between[pairAt(a, b)]))),
    })),
    groupOf: isSketched(level.graph) ? reports.flatMap(({ groupOf = [] }) => groupOf) : undefined,
  };
}

const survey = defineStep({
  name: 'export.community-map',
  isExport: true,
  bytes: ({ level }) => tableBytesOf(level.graph),
  map: surveyShard,
  reduce: joinReports,
});

export async function mapCommunities(run: Run, args: MapArgs): Promise<GroupMap> {
  return (await run.superstep(survey, shardCount(args.level.cuts), args)).result;
}
