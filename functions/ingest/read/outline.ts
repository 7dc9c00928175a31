/** A line of METIS or Pajek means what the lines before it say, so each piece is first told its context. */
import type { Run } from '../../engine/contract.ts';
import { defineSweep, Pace, sweep } from '../../program/sweep.ts';
import type { Cut } from './parse.ts';
import { type Context, type Outline, OutlineReader } from './rows/list-rows.ts';
import { TextWindow } from './rows/window.ts';
import { readSegment, segmentsOf, textOfSegment } from './segments.ts';

/** These formats are always one file, so a piece has at most one segment. */
const outline = defineSweep<Cut, { offset: number }, Outline & { piece: number }>({
  name: 'ingest.outline',
  async work(task, { bucket, sources, layout, pieces, aheadBytes }, place) {
    const [segment] = segmentsOf(sources, task.index, pieces);
    if (!segment) return { report: { piece: task.index, vertices: 0, filled: [] } };
    const window = new TextWindow();
    const rows = new OutlineReader(window, layout);
    const pace = new Pace(task);
    const input = { reader: task, store: task.openInput(bucket), aheadBytes };
    const text = textOfSegment(input, sources[segment.file], segment, place?.offset);
    let isPaused = false;
    const isDue = (bytes: number): boolean => {
      isPaused = pace.isDue(bytes) && !window.isDone;
      return isPaused;
    };
    // The parse step meets the same long line, and knows its number.
    const reading = { ...input, window, rows, text, isDue, proceed: () => true, fail: () => {} };
    await readSegment(reading, sources[segment.file], segment, place?.offset);
    const report = { piece: task.index, vertices: rows.vertices, section: rows.section, filled: [...rows.filled] };
    return { report, next: isPaused ? { offset: window.offset } : undefined };
  },
});

/** The context in which each piece begins, and the sections that have rows. */
export async function findContexts(run: Run, cut: Cut): Promise<{ contexts: Context[]; sections: string[] }> {
  const { reports, last } = await sweep(run, outline, cut.pieces, cut);
  run.discard(last);
  const sections = new Set<string>();
  const contexts: Context[] = [];
  let context = { vertices: 0, section: 'vertices' };
  for (const { piece, vertices, section, filled } of reports) {
    contexts[piece] ??= context;
    for (const name of filled) sections.add(name || context.section);
    context = { vertices: context.vertices + vertices, section: section ?? context.section };
  }
  return { contexts, sections: [...sections] };
}
