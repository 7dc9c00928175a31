/** Users' own analyses, from compiled scripts to entries of the registry. Only a runner or a handler hands over code. */
import type { AnyAnalysis } from '../algorithms/analysis.ts';
import { addOwnAnalysis } from '../algorithms/registry.ts';
import { spell } from '../program/numbers.ts';
import { checkNames } from './clashes.ts';
import { figuresIn, OwnRun } from './context.ts';
import { type Declared, declarationsIn } from './declarations.ts';
import { optionsSchema, withDefaults } from './options.ts';
import { placeRounds } from './rounds.ts';
import { readScripts, type Script } from './script.ts';

export { saveScripts } from './script.ts';

const loaded: Declared[] = [];

function analysisOf(declared: Declared): AnyAnalysis {
  const { name, description } = declared.analysis;
  const { rounds } = declared;
  const placed = new Map(rounds.map((each) => [each, placeRounds(declared, each)]));
  return {
    name,
    description,
    methods: [name],
    options: optionsSchema(declared),
    check: (options) => void withDefaults(declared, options),
    needs: () => ({
      direction: rounds.some(({ arcs }) => arcs.some((way) => way !== 'all')),
      weights: rounds.find(({ weights }) => weights)?.weights,
    }),
    run: (run, graph, options) => new OwnRun(declared, placed, run, graph).findings(withDefaults(declared, options)),
    describe: (found) =>
      figuresIn(found)
        .map(([figure, value]) => `${figure} ${typeof value === 'number' ? spell(value) : value}`)
        .join(', ') || 'done',
  };
}

/** Makes the script's analysis known to this process, for good, and gives its name. */
export function loadAnalysis(script: Script): string {
  const known = loaded.find((each) => each.script.digest === script.digest);
  if (known) return known.analysis.name;
  const declared = declarationsIn(script);
  checkNames(declared, loaded);
  addOwnAnalysis(analysisOf(declared), script.digest);
  loaded.push(declared);
  return declared.analysis.name;
}

export function loadAnalysesIn(folder: string): void {
  for (const script of readScripts(folder)) loadAnalysis(script);
}

export const loadedScripts = (digests: readonly string[]): Script[] =>
  loaded.map(({ script }) => script).filter(({ digest }) => digests.includes(digest));

/** Throws what loading the scripts together would, and loads none. */
export function checkScripts(scripts: readonly Script[]): void {
  const all = scripts.map(declarationsIn);
  for (const [i, declared] of all.entries()) checkNames(declared, all.slice(0, i));
}
