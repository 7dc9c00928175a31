/** Checks that each piece began where the one before it ended, and turns the pieces' line counts into line numbers. */
import type { Cut, ParseReport } from './parse.ts';
import type { Remark, Tallies } from './rows/sink.ts';
import { segmentsOf } from './segments.ts';

export interface Seams {
  /** The pieces to run again, and where each must start. */
  readonly starts: Record<number, number>;
  /** From the pieces up to the first that began in the wrong place or stopped. Lines count from the file's first. */
  readonly tallies: Tallies;
  /** A piece that began in the right place, after others that did, was stopped by a bad row. */
  readonly isStopped: boolean;
}

export function checkSeams({ sources, layout, pieces }: Cut, reports: readonly ParseReport[]): Seams {
  const starts: Record<number, number> = {};
  const tallies: Tallies = {};
  let isSound = true;
  let ended: number | undefined;
  let line = 0;
  for (const [index, report] of reports.entries()) {
    const segments = segmentsOf(sources, index, pieces);
    if (segments.length === 0) continue;
    const [first] = segments;
    const continues = first.from > sources[first.file].start;
    if (continues && layout.format !== 'parquet' && ended !== undefined && ended !== report.began) {
      starts[index] = ended;
      isSound = false;
    }
    const linesBefore = (file: number): number => (continues && file === first.file ? line : sources[file].line);
    if (isSound) {
      for (const [kind, tally] of Object.entries(report.tallies)) {
        const known = tallies[kind as Remark];
        if (known) known.count += tally.count;
        else
          tallies[kind as Remark] = { ...tally, line: (tally.isAbsolute ? 0 : linesBefore(tally.file)) + tally.line };
      }
      if (!report.piece) return { starts, tallies, isStopped: true };
    }
    line = linesBefore(segments[segments.length - 1].file) + report.lines;
    ended = report.piece ? report.ended : undefined;
  }
  return { starts, tallies, isStopped: false };
}
