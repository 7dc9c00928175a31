/** The type of each analysis's entry in the summary, taken from the analysis itself. */
import type { BuiltIns } from '../functions/algorithms/registry.ts';
import type { AnalysisSummary } from '../functions/results/summary.ts';

/** Editors offer the built-in names. An analysis that is not among them still runs, with figures of unknown type. */
export type AnalysisName = keyof BuiltIns | (string & {});

export type FindingsOf<Name extends AnalysisName> = AnalysisSummary &
  (Name extends keyof BuiltIns ? Omit<Awaited<ReturnType<BuiltIns[Name]['run']>>, 'selection' | 'retained'> : unknown);
