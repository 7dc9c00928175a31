/** A result folder remembers its run in `.graphstep/`, which is also the store of an embedded run. */
import fs from 'node:fs';
import path from 'node:path';
import { parseS3Url } from '../../functions/aws/upload-key.ts';
import { summaryIn } from '../../functions/delivery/download.ts';
import { OWN_FOLDER } from '../../functions/delivery/place.ts';
import { InputError } from '../../functions/engine/errors.ts';
import { scratchPrefix } from '../../functions/engine/keys.ts';
import { baseRunOf } from '../../functions/updates/job.ts';

export interface RunMarker {
  readonly run: string;
  /** Absent for an embedded run. */
  readonly stack?: string;
  /** The `s3://` prefix that an embedded run's results go on to. */
  readonly destination?: string;
}

/** `results` is the run whose tables the folder holds. `latest` is the run or update last started, which may not have finished. */
export type MarkerName = 'results' | 'latest';

export const storeRoot = (folder: string): string => path.resolve(folder, OWN_FOLDER);
const markerFile = (folder: string, name: MarkerName): string => path.join(storeRoot(folder), `${name}.json`);

/** Where results go without `--out`: apart for each input and choice of analyses. */
export function defaultFolder(input: string, analyses: readonly string[]): string {
  const stem = input === '-' ? 'stdin' : path.basename(input).replace(/(?<=.)\..*$/, '');
  return path.join('graphstep-results', [stem, ...analyses].join('-'));
}

export function prepareFolder(folder: string): void {
  try {
    fs.mkdirSync(storeRoot(folder), { recursive: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOSPC') throw error;
    throw new InputError(`Cannot write results to ${folder} (${message}). Choose another folder with --out.`);
  }
}

export function removeIfEmpty(folder: string): void {
  if (fs.existsSync(folder) && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
}

export function writeMarker(folder: string, name: MarkerName, marker: RunMarker): void {
  prepareFolder(folder);
  const file = markerFile(folder, name);
  fs.writeFileSync(`${file}.new`, `${JSON.stringify(marker)}\n`);
  fs.renameSync(`${file}.new`, file);
}

export function readMarker(folder: string, name: MarkerName): RunMarker | undefined {
  const file = markerFile(folder, name);
  return fs.existsSync(file) ? (JSON.parse(fs.readFileSync(file, 'utf8')) as RunMarker) : undefined;
}

/** The run whose shortest paths the folder holds. */
export function pathsRunIn(folder: string): RunMarker {
  if (parseS3Url(folder)) {
    throw new InputError(
      `${folder} is not a folder on this machine. Give the --out folder of an sssp run, or get one from a stack with: ` +
        'graphstep fetch <run> --out <DIR>',
    );
  }
  const summary = summaryIn(folder);
  const marker = readMarker(folder, 'results');
  if (marker && (!summary || 'sssp' in summary.analyses)) return marker;
  const fault = !summary ? 'holds no results' : marker ? 'holds no shortest paths' : 'has lost its .graphstep folder';
  throw new InputError(`${folder} ${fault}. First run: graphstep run sssp <input> --source <ID> --out ${folder}`);
}

/** Deletes what the folder's store holds of every run but those that its markers name. */
export function forgetOtherRuns(folder: string): void {
  const named = (['results', 'latest'] as const).flatMap((name) => readMarker(folder, name)?.run ?? []);
  const wanted = named.flatMap((id) => [baseRunOf(id), path.basename(scratchPrefix(id))]);
  for (const area of ['runs', 'scratch'].map((name) => path.join(storeRoot(folder), name))) {
    for (const run of fs.existsSync(area) ? fs.readdirSync(area) : []) {
      if (!wanted.includes(run)) fs.rmSync(path.join(area, run), { recursive: true, force: true });
    }
  }
}
