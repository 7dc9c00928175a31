/** `*.job.json`: an upload that names its input, its analyses or a workflow, and options. */
import path from 'node:path';
import * as z from 'zod';
import { defaultAnalyses } from '../algorithms/registry.ts';
import { InputError } from '../engine/errors.ts';
import { ifPresent, type Store } from '../engine/store.ts';
import type { InputLocation } from '../ingest/read/index.ts';
import { type Draft, parseJson, parseWorkflowFile, prepareRequest } from '../job/request.ts';
import type { Workflow } from '../workflow/format.ts';
import { DATA_PREFIX, type JobRequest, parseS3Url } from './upload-key.ts';

export const MOST_JOB_FILE_BYTES = 1 << 20;

const EXAMPLE = '{"input": "data/friends.txt", "analyses": ["kcore"], "options": {"k": 3}}';

const schema = z.strictObject({
  input: z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]).optional(),
  analyses: z.array(z.string()).min(1).optional(),
  workflow: z.union([z.string().min(1), z.record(z.string(), z.unknown())]).optional(),
  tables: z.record(z.string(), z.string().min(1)).optional(),
  options: z.record(z.string(), z.unknown()).default({}),
});

export interface JobFile extends Omit<Draft, 'workflow'> {
  /** The workflow, or the key of its file in the inbox. */
  readonly workflow?: Workflow | string;
  /** Only a workflow may have none. */
  readonly input?: InputLocation;
}

/** A place that is not an `s3://` URL is a key or a prefix in the inbox. */
const locate = (inbox: string, place: string): InputLocation => parseS3Url(place) ?? { bucket: inbox, key: place };

export function parseJobFile(inbox: string, key: string, bytes: Uint8Array): JobFile {
  const refuse = (cause: string): InputError => new InputError(`${key}: ${cause}. A job file looks like ${EXAMPLE}`);
  if (bytes.length > MOST_JOB_FILE_BYTES) throw refuse('it is larger than 1 MiB');
  let json: unknown;
  try {
    json = parseJson(bytes);
  } catch (error) {
    throw refuse(`it is not JSON (${(error as Error).message})`);
  }
  const parsed = schema.safeParse(json);
  if (!parsed.success) {
    throw refuse(parsed.error.issues.map((issue) => [...issue.path, issue.message].join(': ')).join('; '));
  }
  const { input = [], analyses, workflow, tables, options } = parsed.data;
  const [first, ...others] = [input].flat().map((place) => locate(inbox, place));
  if (!first && !workflow) throw refuse('input: it is missing');
  if (others.some(({ bucket }) => bucket !== first.bucket)) throw refuse('its inputs are in more than one bucket');
  const whole = others.length > 0 ? { ...first, more: others.map((other) => other.key) } : first;
  return { analyses, workflow: workflow as JobFile['workflow'], tables, options, input: whole };
}

async function readWorkflow(inbox: Store, key: string): Promise<Workflow> {
  const bytes = await ifPresent(inbox.get(key, { length: MOST_JOB_FILE_BYTES + 1 }));
  if (!bytes) {
    throw new InputError(`The inbox has no workflow ${key}. Upload it under ${DATA_PREFIX} before the job file.`);
  }
  if (bytes.length > MOST_JOB_FILE_BYTES) throw new InputError(`The workflow ${key} is larger than 1 MiB.`);
  return parseWorkflowFile(key, bytes);
}

/** The job that a job file asks for, checked whole. `store` is the inbox, and `bucket` its name. */
export async function readJobFile(store: Store, bucket: string, key: string, bytes: Uint8Array): Promise<JobRequest> {
  const { input, workflow: given, ...file } = parseJobFile(bucket, key, bytes);
  const isKey = typeof given === 'string';
  const workflow = isKey ? await readWorkflow(store, given) : given;
  const analyses = file.analyses ?? (workflow === undefined ? defaultAnalyses : []);
  const { takesInput, ...request } = await prepareRequest({ ...file, analyses, workflow }, (place, isInWorkflow) => {
    const isRelative = isKey && isInWorkflow && !parseS3Url(place);
    return locate(bucket, isRelative ? path.posix.join(path.posix.dirname(given), place) : place);
  });
  if (takesInput && !input) throw new InputError(`${key}: the workflow needs an "input". Name a key in the inbox.`);
  if (!takesInput && input) throw new InputError(`${key}: no step of the workflow takes the "input". Leave it out.`);
  // Every job has an input. A workflow that generates its graphs never opens it.
  return { ...request, input: input ?? { bucket, key } };
}
