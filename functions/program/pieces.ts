/** For work in which each task's own vertices meet the whole graph, one piece at a time. Tasks exchange nothing. */
import type { Run, Task } from '../engine/contract.ts';
import { largest } from '../engine/fold.ts';
import { planShards, planTasks } from '../engine/planner.ts';
import { type Cuts, cutByWork, measureShards } from '../graph/cuts.ts';
import { type Block, type Graph, storedBytes } from '../graph/graph.ts';
import type { ShardedWork, Traffic } from './cost.ts';
import { Pace } from './sweep.ts';

export interface Meeting {
  readonly graph: Graph;
  /** Each task's own vertices. */
  readonly cuts: Cuts;
  /** The shards. One is held at a time. */
  readonly pieces: Cuts;
}

export interface MeetingCost {
  /** What a task holds for a block of its own, and for a block of the piece in hand. */
  ownBytes(block: Block): number;
  pieceBytes(block: Block): number;
  /** Rough seconds on one core for a block's vertices to meet all others. */
  seconds(block: Block): number;
  /** Of the results, as stored. */
  readonly savedBytesPerVertex: number;
}

const SECONDS_TO_LOAD_ARC = 3e-8;

/** The pieces take up to half of a task's memory, and its own vertices the rest. */
export function planMeeting(run: Run, graph: Graph, cost: MeetingCost): { meeting: Meeting; work: ShardedWork } {
  const most = (cuts: Cuts, measure: (block: Block) => number): number => largest(measureShards(graph, cuts, measure));
  const pieceBytes = (count: number): number =>
    graph.vertices / 4 + most(cutByWork(graph, count, cost.pieceBytes), cost.pieceBytes);
  const shards = planShards(run, { bytes: (count) => 2 * pieceBytes(count) });
  const bytes = (tasks: number): number => pieceBytes(shards) + most(cutTasks(graph, tasks, cost), cost.ownBytes);
  const seconds = most([0, graph.vertices], cost.seconds);
  const lists = 2 * storedBytes(graph, 'higher.neighbours', 4 * graph.edges);
  const written = cost.savedBytesPerVertex * graph.vertices;
  const loads = (tasks: number): Traffic[] => [
    {
      seconds: seconds + tasks * 2 * graph.edges * SECONDS_TO_LOAD_ARC,
      moved: (tasks + 1) * lists + written,
      written,
      waits: shards + 1,
      gets: 3 * tasks * (shards + 1),
    },
  ];
  const tasks = planTasks(run, { bytes, seconds, loads }, shards);
  const cuts = cutTasks(graph, tasks, cost);
  return {
    meeting: { graph, cuts, pieces: cutByWork(graph, shards, cost.pieceBytes) },
    work: { tasks, cuts, loads: loads(tasks), held: bytes(tasks) },
  };
}

/** By time and memory alike, so that no task has more than twice its share of either. */
function cutTasks(graph: Graph, tasks: number, { seconds, ownBytes }: MeetingCost): Cuts {
  const [time, bytes] = [seconds, ownBytes].map(
    (measure) => measureShards(graph, [0, graph.vertices], measure)[0] || 1,
  );
  return cutByWork(graph, tasks, (block) => seconds(block) / time + ownBytes(block) / bytes);
}

/** The next own vertex, counted from the task's first, and the piece that it is to meet. */
export interface MeetingPlace {
  readonly piece: number;
  readonly vertex: number;
}

/**
 * Opens each piece in turn, and calls what `open` gives for each own vertex, which returns its work. Gives the place to
 * go on from if time ran short.
 */
export async function meetPieces(
  task: Task,
  { graph, cuts, pieces }: Meeting,
  place: MeetingPlace | undefined,
  open: (piece: { from: number; to: number }) => Promise<(vertex: number) => number>,
): Promise<MeetingPlace | undefined> {
  const owned = cuts[task.index + 1] - cuts[task.index];
  const pace = new Pace(task, (2 * graph.edges) / (pieces.length - 1));
  let vertex = place?.vertex ?? 0;
  for (let piece = place?.piece ?? 0; piece + 1 < pieces.length; piece++, vertex = 0) {
    if (vertex === owned || pieces[piece] === pieces[piece + 1]) continue;
    const visit = await open({ from: pieces[piece], to: pieces[piece + 1] });
    while (vertex < owned) if (pace.isDue(1 + visit(vertex++))) return { piece, vertex };
  }
  return undefined;
}
