import type { Task } from '../engine/contract.ts';
import { Pace } from '../program/sweep.ts';

const LONGEST_STRETCH = 1 << 16;

/** To go on, an export reads its range again. So it writes a fair part of its rows however little time it has. */
export const exportPace = (task: Task, rows: number): Pace =>
  new Pace(task, Math.max(16, Math.min(Math.ceil(rows / 3), LONGEST_STRETCH)));
