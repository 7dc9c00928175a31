import { loadDeployedAnalyses } from '../aws/deployed-analyses.ts';
import { createFunctionHost } from '../aws/function-host.ts';
import { logged } from '../aws/log.ts';
import { readSettings } from '../aws/settings.ts';
import type { TaskRequest } from '../engine/map.ts';
import { runTask } from '../job/index.ts';
import { refuseQueries } from '../sql/step.ts';

refuseQueries();
const host = createFunctionHost(readSettings());
await loadDeployedAnalyses();

/** Returns nothing of the task: a Map's output holds every task's, and may not pass 256 KiB. */
export async function handler(request: TaskRequest): Promise<object> {
  await logged('task', { ...request }, (line) => runTask(host, request, line));
  return {};
}
