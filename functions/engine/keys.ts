/** Where a run keeps things in the work store. `runs/` is the user's and stays; `scratch/` may expire. */

const pad = (value: number, digits: number): string => String(value).padStart(digits, '0');
const hex = (checksum: number): string => checksum.toString(16).padStart(8, '0');

export const resultsPrefix = (run: string): string => `runs/${run}/`;
export const jobKey = (run: string): string => `${resultsPrefix(run)}job.json`;
export const statusKey = (run: string): string => `${resultsPrefix(run)}status.json`;
export const errorKey = (run: string): string => `${resultsPrefix(run)}error.txt`;
export const summaryKey = (run: string): string => `${resultsPrefix(run)}summary.json`;
export const tablePrefix = (run: string, table: string): string => `${resultsPrefix(run)}${table}/`;

/** A run may be named under another, as an update is. Its scratch data is not, or it would go when the other ends. */
export const scratchPrefix = (run: string): string => `scratch/${run.replaceAll('/', '~')}/`;
/** While it exists, the run goes no further. It holds the reason. */
export const haltKey = (run: string): string => `${scratchPrefix(run)}halt.json`;
export const commitPrefix = (run: string): string => `${scratchPrefix(run)}commit-`;
export const commitKey = (run: string, superstep: number): string => commitPrefix(run) + pad(superstep, 7);

/** Names with the superstep in them keep an abandoned attempt's objects apart from its successor's. */
const taskName = (superstep: number, task: number): string => `${pad(superstep, 5)}-${pad(task, 4)}`;
/** The task comes first: S3 splits a busy prefix by key, and a split by task still serves in the next superstep. */
export const outputPrefix = (run: string, task: number): string => `${scratchPrefix(run)}task-${pad(task, 4)}-`;
export const outputKey = (run: string, superstep: number, task: number): string =>
  outputPrefix(run, task) + pad(superstep, 5);
export const bagKey = (run: string, superstep: number): string => `${scratchPrefix(run)}mail-${pad(superstep, 5)}`;

/** Two runs of a task may stop at different places. A checksum in the name keeps their objects apart when they differ. */
export const contentName = (superstep: number, task: number, checksum: number): string =>
  `${taskName(superstep, task)}-${hex(checksum)}`;
export const partName = (superstep: number, task: number, part: number, checksum: number, ending = 'csv'): string =>
  `part-${taskName(superstep, task)}-${pad(part, 4)}-${hex(checksum)}.${ending}`;

/** The CRC-32 that a part's name gives for its bytes. */
export function partChecksum(name: string): number | undefined {
  const [, digits] = /-([0-9a-f]{8})\.(?:csv|parquet)$/.exec(name) ?? [];
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}
