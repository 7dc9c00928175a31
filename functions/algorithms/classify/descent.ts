/**
 * Limited-memory BFGS with backtracking (Nocedal, "Updating quasi-Newton matrices with limited storage", 1980), for
 * many labels side by side. Each call takes one evaluation and asks for the next, so a pass over the data serves all.
 */

/** Steps remembered. */
const MEMORY = 8;
/** A step must gain this share of what its slope promised. */
const ARMIJO = 1e-4;
/** A label is settled when the next step promises less than this share of its loss. */
const TOLERANCE = 1e-5;

/** A loss for each label, and a row of its gradient. */
export interface Evaluated {
  readonly losses: Float64Array;
  readonly gradients: Float64Array;
}

/** Flat, so that a task can save it. Each array has an entry or a row for each label. */
export interface Descent extends Evaluated {
  /** The best weights so far, to which `losses` and `gradients` belong. */
  readonly weights: Float64Array;
  /** The weights to evaluate next are `weights + moves`. */
  readonly moves: Float64Array;
  /** Rings of the latest steps, and of how each changed the gradient. `taken` counts all that were ever put in. */
  readonly steps: Float32Array;
  readonly changes: Float32Array;
  readonly taken: Int32Array;
  readonly isSettled: Uint8Array;
}

export const descentBytes = (labels: number, width: number): number => (24 + 8 * MEMORY) * labels * width;

export function beginDescent(labels: number, width: number): Descent {
  const size = labels * width;
  return {
    losses: new Float64Array(labels).fill(Infinity),
    gradients: new Float64Array(size),
    weights: new Float64Array(size),
    moves: new Float64Array(size),
    steps: new Float32Array(MEMORY * size),
    changes: new Float32Array(MEMORY * size),
    taken: new Int32Array(labels),
    isSettled: new Uint8Array(labels),
  };
}

type Vector = Float32Array | Float64Array;

function dot(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function addScaled(target: Vector, factor: number, source: Vector): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** The two-loop recursion. `history` has the newest step first. */
function chooseMove(move: Vector, gradient: Vector, history: readonly (readonly [Vector, Vector])[]): void {
  move.set(gradient);
  const shares = history.map(([step, change]) => {
    const share = dot(step, move) / dot(step, change);
    addScaled(move, -share, change);
    return share;
  });
  const [newest] = history;
  const scale = newest ? dot(...newest) / dot(newest[1], newest[1]) : 1 / (Math.sqrt(dot(move, move)) || 1);
  for (let i = 0; i < move.length; i++) move[i] *= scale;
  for (let i = history.length - 1; i >= 0; i--) {
    const [step, change] = history[i];
    addScaled(move, shares[i] - dot(change, move) / dot(step, change), step);
  }
  for (let i = 0; i < move.length; i++) move[i] = -move[i];
}

/** Takes the evaluation at `weights + moves`, and sets the next moves. */
export function descend(descent: Descent, tried: Evaluated): void {
  const { losses, taken, isSettled } = descent;
  const width = descent.weights.length / losses.length;
  const rowOf = (values: Vector, row: number): Vector => values.subarray(row * width, (row + 1) * width);
  for (let label = 0; label < losses.length; label++) {
    if (isSettled[label]) continue;
    const [move, gradient, next] = [descent.moves, descent.gradients, tried.gradients].map((all) => rowOf(all, label));
    const remembered = (count: number): [Vector, Vector] => {
      const row = label * MEMORY + (count % MEMORY);
      return [rowOf(descent.steps, row), rowOf(descent.changes, row)];
    };
    if (tried.losses[label] <= losses[label] + ARMIJO * dot(move, gradient)) {
      if (dot(move, next) > dot(move, gradient)) {
        const [step, change] = remembered(taken[label]++);
        step.set(move);
        for (let i = 0; i < width; i++) change[i] = next[i] - gradient[i];
      }
      addScaled(rowOf(descent.weights, label), 1, move);
      gradient.set(next);
      losses[label] = tried.losses[label];
      const length = Math.min(MEMORY, taken[label]);
      const history = Array.from({ length }, (_, age) => remembered(taken[label] - 1 - age));
      chooseMove(move, gradient, history);
    } else {
      for (let i = 0; i < width; i++) move[i] /= 4;
    }
    if (!(-dot(move, gradient) > TOLERANCE * losses[label])) isSettled[label] = 1;
  }
}
