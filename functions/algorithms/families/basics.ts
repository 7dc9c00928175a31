import type { AnyAnalysis } from '../analysis.ts';
import { components } from '../components.ts';
import { degrees } from '../degrees.ts';
import { pagerank } from '../pagerank/index.ts';
import { simplify } from '../simplify.ts';

export const basics: readonly AnyAnalysis[] = [degrees, simplify, components, pagerank];
