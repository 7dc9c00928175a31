import { createFunctionHost } from '../aws/function-host.ts';
import { readSettings } from '../aws/settings.ts';
import type { StartReply, StartRequest, UpdateRequest } from '../aws/start-request.ts';
import { startRequested } from '../aws/start-run.ts';
import { startUpload } from '../aws/start-upload.ts';
import type { UploadEvent } from '../aws/upload-event.ts';

const settings = readSettings();
const host = createFunctionHost(settings);

export async function handler(event: UploadEvent | StartRequest | UpdateRequest): Promise<StartReply> {
  if ('run' in event) return startRequested(host, settings, event);
  await startUpload(host, settings, event);
  return {};
}
