/** `*.job.json`: an upload that names its input, analyses and options. */
import * as z from 'zod';
import { InputError } from '../engine/errors.ts';
import { type JobRequest, parseS3Url } from './upload-key.ts';

export const MOST_JOB_FILE_BYTES = 1 << 20;

const EXAMPLE = '{"input": "data/friends.txt", "analyses": ["kcore"], "options": {"k": 3}}';

const schema = z.strictObject({
  input: z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]),
  analyses: z.array(z.string()).min(1).optional(),
  options: z.record(z.string(), z.unknown()).default({}),
});

/** Windows editors and PowerShell save with a byte-order mark, and some in UTF-16. */
function decode(bytes: Uint8Array): string {
  return new TextDecoder({ 255: 'utf-16le', 254: 'utf-16be' }[bytes[0]] ?? 'utf-8').decode(bytes);
}

/** An input that is not an `s3://` URL is a key or a prefix in the inbox. */
export function parseJobFile(inbox: string, key: string, bytes: Uint8Array): JobRequest {
  const refuse = (cause: string): InputError => new InputError(`${key}: ${cause}. A job file looks like ${EXAMPLE}`);
  if (bytes.length > MOST_JOB_FILE_BYTES) throw refuse('it is larger than 1 MiB');
  let json: unknown;
  try {
    json = JSON.parse(decode(bytes));
  } catch (error) {
    throw refuse(`it is not JSON (${(error as Error).message})`);
  }
  const parsed = schema.safeParse(json);
  if (!parsed.success) {
    throw refuse(parsed.error.issues.map(({ path, message }) => [...path, message].join(': ')).join('; '));
  }
  const { input, analyses, options } = parsed.data;
  const [first, ...others] = [input].flat().map((place) => parseS3Url(place) ?? { bucket: inbox, key: place });
  if (others.some(({ bucket }) => bucket !== first.bucket)) throw refuse('its inputs are in more than one bucket');
  return { analyses, options, input: others.length > 0 ? { ...first, more: others.map(({ key }) => key) } : first };
}
