import { createFunctionHost } from '../aws/function-host.ts';
import { readSettings } from '../aws/settings.ts';
import { runTask, type TaskRequest } from '../engine/map.ts';
// Of all the steps, this function knows only the one.
import '../sql/step.ts';

const host = createFunctionHost(readSettings());

export async function handler(request: TaskRequest): Promise<object> {
  await runTask(host, request);
  return {};
}
