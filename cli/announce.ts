import { parseS3Url } from '../functions/aws/upload-key.ts';
import type { Summary } from '../functions/results/summary.ts';
import { printSummary } from './closing.ts';

/** Ends a command whose results went to `out`, which may be in S3. */
export function announce(summary: Summary, out: string, { json, stack }: { json?: boolean; stack?: string }): void {
  const inS3 = parseS3Url(out);
  // A stack's kept graphs stay in its own bucket.
  const shown = inS3 && stack && !json ? { ...summary, graphs: undefined } : summary;
  printSummary(shown, inS3 ? `in the bucket ${inS3.bucket}/${inS3.key}` : out, json);
  if (inS3) process.stderr.write(`Uploaded the results to ${out.replace(/\/?$/, '/')}\n`);
}
