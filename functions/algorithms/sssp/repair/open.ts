/** The open vertices of one tree in one shard: when each asks its neighbours for a label, and when it need ask no more. */
import type { Task } from '../../../engine/contract.ts';
import { concatenate, distinct, IntList, pick } from '../../../graph/arrays.ts';
import type { TreeWork } from './tree-work.ts';

interface Open {
  readonly vertices: Int32Array;
  /**
   * The distance that each had. It can hardly do better, so to ask before the horizon has passed that would mean asking
   * twice. Infinity once it has asked.
   */
  readonly dues: Float64Array;
}

export interface OpenCount {
  readonly open: number;
  /** The least of their dues. */
  readonly due?: number;
}

const NONE: Open = { vertices: new Int32Array(0), dues: new Float64Array(0) };
const nameOf = (tree: number): string => `open-${tree}`;

function withMarked({ vertices, dues }: Open, { tree }: TreeWork): Open {
  const marked = tree.marked.view();
  const formers = Float64Array.from(marked, (vertex) => tree.former[vertex - tree.labels.from]);
  return { vertices: concatenate([vertices, marked], vertices), dues: concatenate([dues, formers], dues) };
}

function save(task: Task, tree: number, open: Open): OpenCount {
  task.save(nameOf(tree), open);
  const due = open.dues.reduce((least, own) => Math.min(least, own), Infinity);
  return { open: open.vertices.length, due: due < Infinity ? due : undefined };
}

/** The first: those that are marked, and those that a new arc may help, which are due at once. */
export function openVertices(task: Task, work: TreeWork, tree: number, gaining: Int32Array): OpenCount {
  const open = withMarked({ vertices: gaining, dues: new Float64Array(gaining.length) }, work);
  return open.vertices.length > 0 ? save(task, tree, open) : { open: 0 };
}

/** All ask once there is no horizon. With `isJoint`, those that are due ask before. */
export async function askNeighbours(
  task: Task,
  work: TreeWork,
  tree: number,
  horizon: number | undefined,
  isJoint: boolean,
): Promise<OpenCount> {
  const { vertices, dues } = withMarked((await task.restore<Open>(nameOf(tree))) ?? NONE, work);
  if (vertices.length === 0) return { open: 0 };
  if (horizon === undefined) {
    await work.pull(distinct(vertices), Infinity);
    return save(task, tree, NONE);
  }
  if (!isJoint) return save(task, tree, { vertices, dues });
  const asking = vertices.filter((_, i) => dues[i] < horizon);
  if (asking.length > 0) await work.pull(distinct(asking), horizon);
  const { distances, from } = work.tree.labels;
  const left = new IntList();
  for (let i = 0; i < vertices.length; i++) {
    // No neighbour from the horizon on can do as well as a label within it.
    if (dues[i] < horizon && distances[vertices[i] - from] < horizon) continue;
    if (dues[i] < horizon) dues[i] = Infinity;
    left.push(i);
  }
  return save(task, tree, { vertices: pick(vertices, left.view()), dues: pick(dues, left.view()) });
}
