import { analyses } from '../../algorithms/registry.ts';
import type { StepType } from '../step-type.ts';
import { analysisStep } from './analysis.ts';
import { cdf } from './cdf.ts';
import { fromTable } from './from-table.ts';
import { generate } from './generate.ts';
import { info } from './info.ts';
import { coarsen, evaluate } from './labelled.ts';
import { plot } from './plot.ts';
import { query } from './query.ts';
import { largestComponent, subgraph } from './subgraphs.ts';

export const stepTypes: readonly StepType[] = [
  ...analyses.map(analysisStep),
  generate,
  fromTable,
  subgraph,
  largestComponent,
  coarsen,
  evaluate,
  info,
  cdf,
  query,
  plot,
];
