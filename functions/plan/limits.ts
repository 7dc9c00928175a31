/** The limits that a planned job would run into, each with its remedy. */

import type { Settings } from '../engine/contract.ts';
import { largest } from '../engine/fold.ts';
import { MB } from '../engine/memory.ts';
import { MOST_TASKS, taskMemory } from '../engine/planner.ts';
import { MOST_VERTICES } from '../ingest/assemble.ts';
import type { Platform } from '../job/index.ts';
import { MAX_SUPERSTEPS } from '../job/quotas.ts';
import { formatCount } from '../program/numbers.ts';
import type { Stage } from './stages.ts';
import type { Timing } from './timing.ts';

export interface Obstacle {
  readonly limit: 'max-cost' | 'max-supersteps' | 'worker-memory' | 'tasks' | 'hub' | 'vertices';
  readonly stage: string;
  readonly message: string;
}

export interface TimedStage extends Stage, Timing {
  readonly cost: number;
}

function workerObstacles({ name: stage, shards, work, refusal }: Stage, settings: Settings): Obstacle[] {
  const found: Obstacle[] = refusal ? [{ limit: 'hub', stage, message: refusal }] : [];
  const held = largest(work.map((some) => some.held ?? 0));
  const room = taskMemory({ settings });
  const needs = `${stage} needs about ${Math.ceil(held / MB)} MB of arrays in a worker that has ${Math.floor(room / MB)} MB for them`;
  if (held > room && shards >= MOST_TASKS) {
    const message = `${needs}, even on the most shards, ${MOST_TASKS}. Give the workers more memory.`;
    found.push({ limit: 'tasks', stage, message });
  } else if (held > room) {
    const message = `${needs}, so it may start again on more shards, at a cost that is not counted here.`;
    found.push({ limit: 'worker-memory', stage, message });
  }
  return found;
}

export function findObstacles(
  stages: readonly TimedStage[],
  vertices: number,
  settings: Settings,
  { maxCost = Infinity, maxSupersteps }: Platform,
): Obstacle[] {
  const found = stages.flatMap((stage) => workerObstacles(stage, settings));
  if (vertices > MOST_VERTICES) {
    const message = `The graph has about ${formatCount(vertices)} vertices, and the limit is ${formatCount(MOST_VERTICES)}.`;
    found.unshift({ limit: 'vertices', stage: 'ingest', message });
  }
  let [cost, supersteps] = [0, 0];
  for (const { name: stage, ...used } of stages) {
    if (cost < maxCost && cost + used.cost >= maxCost) {
      const message = `The run would stop in ${stage}, at --max-cost ${maxCost}. A job may ask for more, up to its stack's costCeiling.`;
      found.push({ limit: 'max-cost', stage, message });
    }
    const next = supersteps + used.commits;
    if (supersteps <= maxSupersteps && next > maxSupersteps) {
      const message = `The run would stop in ${stage}, at --max-supersteps ${maxSupersteps}. A stack allows up to ${MAX_SUPERSTEPS}.`;
      found.push({ limit: 'max-supersteps', stage, message });
    }
    [cost, supersteps] = [cost + used.cost, next];
  }
  return found;
}
