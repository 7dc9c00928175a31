/** Turns the files of an input into sources: each with its layout known, and its text open to any piece. */
import { isDeepStrictEqual } from 'node:util';
import { defineStep, type Reader, type Run } from '../../engine/contract.ts';
import { asJson } from '../../engine/coordinator.ts';
import { InputError } from '../../engine/errors.ts';
import { MB } from '../../engine/memory.ts';
import { MOST_TASKS } from '../../engine/planner.ts';
import { readAhead } from '../../engine/read-ahead.ts';
import { defineSweep, sweep } from '../../program/sweep.ts';
import { type InputFile, listFiles } from './bytes/files.ts';
import type { TextFile } from './bytes/text.ts';
import { type Allowance, allowanceFor, type Unpacking, unpack } from './bytes/unpack.ts';
import { convertDocument } from './document-source.ts';
import { inspect } from './inspect.ts';
import type { Layout } from './layout.ts';
import { FREE_DECLARED_VERTICES, MOST_VERTICES } from './limits.ts';
import type { InputLocation, Request } from './options.ts';
import type { Density, Inspection, Source } from './source.ts';

export type { Density, Inspection, Source };

export interface Survey {
  readonly files: readonly InputFile[];
  /** The file that decides the layout. */
  readonly lead: Inspection;
}

export interface Sources extends Density {
  readonly layout: Layout;
  readonly sources: readonly Source[];
}

const EMPTY_FILES_PASSED = 8;
const FILES_PER_TASK = 500;
/** A task looks into this many files however little time it has. */
const LEAST_FILES = 16;
/** What a look into a file holds. */
const BYTES_PER_LOOK = 2 * MB;

/** Lists the files, and looks into the first that has rows. It reads a bounded amount. */
export async function surveyInput(reader: Reader, input: InputLocation, request: Request): Promise<Survey> {
  const { directed, undirected } = request.options;
  if (directed && undirected) throw new InputError('--directed and --undirected contradict each other. Give one.');
  const store = reader.openInput(input.bucket);
  const files = await listFiles(store, input);
  const largest = files.reduce((most, file) => (file.size > most.size ? file : most));
  let lead: Inspection | undefined;
  for (const file of new Set([...files.slice(0, EMPTY_FILES_PASSED), largest])) {
    lead = await inspect(store, file, request);
    if (lead.rowsPerUnit > 0) break;
  }
  checkDeclared(lead as Inspection);
  if (lead?.file.document && files.length > 1) {
    throw new InputError(
      `${lead.file.name} is a whole graph, and not a part of a table. Name one file, or move the others away.`,
    );
  }
  return { files, lead: lead as Inspection };
}

function checkDeclared({ layout, file }: Inspection): void {
  const vertices = layout.numbered ? (layout.declared.vertices ?? 0) : 0;
  const most = Math.min(MOST_VERTICES, FREE_DECLARED_VERTICES + file.length);
  if (vertices <= most) return;
  const remedy = 'Correct the count, or remove it and read the rows as a plain edge list';
  throw new InputError(`${file.name} declares ${vertices} vertices, and the limit for its size is ${most}. ${remedy}.`);
}

const TABLES: readonly Layout['format'][] = ['edges', 'snap'];

function asSource({ file, start, line, layout }: Inspection, lead: Inspection): Source {
  const ends = ({ names, source, target }: Layout): string => `${names?.[source]} ${names?.[target]}`;
  const isLike =
    layout.format === lead.layout.format &&
    ['parquet', 'adjacency', 'json-lines', 'sif', 'n-triples'].includes(layout.format) &&
    ends(layout) === ends(lead.layout);
  const isTable = TABLES.includes(layout.format) && TABLES.includes(lead.layout.format);
  if (file.key !== lead.file.key && file.length > 0 && !isTable && !isLike) {
    throw new InputError(
      `${lead.file.name} (${lead.layout.format}) and ${file.name} (${layout.format}) are not parts of one table. Name one file, or move the others away.`,
    );
  }
  if (file.length > 0 && !layout.weight !== !lead.layout.weight) {
    throw new InputError(
      `Only one of ${lead.file.name} and ${file.name} has weights. Use --weight none, or name one file.`,
    );
  }
  const isSame = file.length === 0 || isDeepStrictEqual(asJson(layout), lead.layout);
  return { ...file, start, line, layout: isSame ? undefined : layout };
}

interface PrepareArgs extends Survey {
  readonly bucket: string;
  readonly request: Request;
  readonly tasks: number;
  readonly allowance: Allowance;
}

type Prepared = { readonly at: number } & ({ readonly source: Source } | { readonly refusal: string });

/** How many of its files a task has done, and how far it is with the next. */
type Preparing = { readonly done: number } & (Unpacking | { readonly keys?: undefined });

const prepare = defineSweep<PrepareArgs, Preparing, Prepared[]>({
  name: 'ingest.unpack',
  async work(task, { bucket, files, lead, request, tasks, allowance }, place = { done: 0 }) {
    const store = task.openInput(bucket);
    const mine = [...files.keys()].filter((at) => at % tasks === task.index).slice(place.done);
    const example = { name: lead.file.name, layout: lead.layout };
    const look = async (at: number): Promise<Inspection> =>
      files[at].key === lead.file.key ? lead : inspect(store, files[at], request, example);
    const inFlight = Math.ceil(allowance.aheadBytes / BYTES_PER_LOOK);
    const report: Prepared[] = [];
    try {
      for await (const inspection of readAhead(mine, look, inFlight)) {
        const [at, done] = [mine[report.length], place.done + report.length];
        const source = asSource(inspection, lead);
        const from = report.length === 0 && place.keys ? place : undefined;
        const text = source.mustUnpack
          ? await unpack(task, store, source, String(at), allowance, from)
          : { file: source };
        if ('next' in text) return { report, next: { ...text.next, done } };
        report.push({ at, source: { ...source, ...text.file } });
        const isDue = (source.mustUnpack || report.length >= LEAST_FILES) && task.shouldYield();
        if (isDue && report.length < mine.length) return { report, next: { done: done + 1 } };
      }
    } catch (error) {
      // Reported, not thrown, so that the first bad file is named whichever task fails first.
      if (!(error instanceof InputError)) throw error;
      report.push({ at: mine[report.length], refusal: error.message });
    }
    return { report };
  },
});

const convert = defineStep<
  { bucket: string; file: TextFile; request: Request; aheadBytes: number },
  Inspection,
  Inspection
>({
  name: 'ingest.convert',
  map: (task, { bucket, file, request, aheadBytes }) =>
    convertDocument(task, task.openInput(bucket), file, request, aheadBytes),
  reduce: ([inspection]) => inspection,
});

/** Costs a superstep, unless the input is one file that pieces can read as it is. */
export async function openSources(run: Run, input: InputLocation, request: Request): Promise<Sources> {
  const survey = await run.once('ingest.survey', (reader) => surveyInput(reader, input, request));
  const { files } = survey;
  const allowance = allowanceFor(run.settings);
  let { lead } = survey;
  if (lead.file.document) {
    const converted = await run.superstep(convert, 1, {
      bucket: input.bucket,
      file: lead.file,
      request,
      aheadBytes: allowance.aheadBytes,
    });
    run.discard(converted);
    lead = converted.result;
  }
  const { layout, rowsPerUnit, idBytesPerRow, areShort } = lead;
  for (const warning of lead.warnings) run.warn(warning);
  if (files.length === 1 && !lead.file.mustUnpack) {
    return { layout, rowsPerUnit, idBytesPerRow, areShort, sources: [asSource(lead, lead)] };
  }
  const bytes = files.reduce((total, file) => total + file.size, 0);
  const wanted = Math.max(run.settings.concurrency, Math.ceil(files.length / FILES_PER_TASK), Math.ceil(bytes / 2e9));
  const tasks = Math.min(files.length, wanted * run.spread, MOST_TASKS);
  const { reports, last } = await sweep(run, prepare, tasks, {
    ...survey,
    bucket: input.bucket,
    request,
    tasks,
    allowance,
  });
  run.discard(last);
  const inOrder = reports.flat().sort((a, b) => a.at - b.at);
  const sources = inOrder.map((prepared) => {
    if ('refusal' in prepared) throw new InputError(prepared.refusal);
    return prepared.source;
  });
  const bare =
    layout.hasHeader && layout.format !== 'parquet' && sources.find((part) => part.start === 0 && part.length > 0);
  if (bare) run.warn(`${bare.name} has no header, so its columns were taken to be those of ${lead.file.name}.`);
  return { layout, rowsPerUnit, idBytesPerRow, areShort, sources };
}
