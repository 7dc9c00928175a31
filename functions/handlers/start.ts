import { cancelRun, resumeOnStack } from '../aws/control.ts';
import { loadDeployedAnalyses } from '../aws/deployed-analyses.ts';
import { type EndedExecution, recordEnding, runOf } from '../aws/endings.ts';
import { createFunctionHost } from '../aws/function-host.ts';
import { logged } from '../aws/log.ts';
import { readSettings } from '../aws/settings.ts';
import type { CommandRequest, StartReply } from '../aws/start-request.ts';
import { startRun, startUpdate } from '../aws/start-run.ts';
import { startUpload } from '../aws/start-upload.ts';
import type { UploadEvent } from '../aws/upload-event.ts';
import { InputError, toFailure } from '../engine/errors.ts';

const settings = readSettings();
const host = createFunctionHost(settings);
await loadDeployedAnalyses();

/** Answers the command, which reports a refusal itself. */
function answer(action: string, run: string, work: () => Promise<void>): Promise<StartReply> {
  return logged(action, { run }, (line) =>
    work().then(
      () => ({}),
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        line.failure = toFailure(error);
        return { refusal: error.message };
      },
    ),
  );
}

export async function handler(event: UploadEvent | CommandRequest | EndedExecution): Promise<object> {
  if ('update' in event) return answer('update', event.run, () => startUpdate(host, settings, event));
  if ('run' in event) return answer('run', event.run, () => startRun(host, settings, event));
  if ('resume' in event) return answer('resume', event.resume, () => resumeOnStack(host, settings, event));
  if ('cancel' in event) return answer('cancel', event.cancel, () => cancelRun(host, event.cancel));
  if ('execution' in event) {
    const fields = { run: runOf(event), execution: event.execution.status };
    return { announce: await logged('ending', fields, () => recordEnding(host, settings, event)) };
  }
  return logged('upload', { key: event.detail.object.key }, async (line) => {
    line.run = await startUpload(host, settings, event);
    return {};
  });
}
