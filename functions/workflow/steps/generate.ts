/** The graphs of `graphstep generate`, made by the shards that assemble them. */
import * as z from 'zod';
import { defineStep } from '../../engine/contract.ts';
import { InputError } from '../../engine/errors.ts';
import { type Generator, generateOptions, generators } from '../../generate/generators.ts';
import { type Model, weightsFor } from '../../generate/models.ts';
import { type PieceReport, planPieces, savePiece } from '../../ingest/pieces.ts';
import { RowCollector } from '../../ingest/row-collector.ts';
import { toggle } from '../../program/options.ts';
import { assembleDerived } from '../derive.ts';
import { choiceOption } from '../options.ts';
import { defineStepType } from '../step-type.ts';

interface Options {
  readonly model?: string;
  readonly seed?: number;
  readonly weighted?: boolean;
  readonly directed?: boolean;
}

const DEFAULT_SEED = 1;

const generatorOf = ({ model }: Options): Generator => generators.find(({ name }) => name === model) ?? generators[0];
const modelOf = (options: Options): Model => generatorOf(options).model(options, options.seed ?? DEFAULT_SEED);

/** What the step would generate, for `graphstep plan`. */
export function generatedBy(options: Options): { model: Model; weighted: boolean; directed: boolean } {
  const { weighted = false, directed = false } = options;
  return { model: modelOf(options), weighted, directed };
}

const generateRows = defineStep({
  name: 'generate.rows',
  async map(task, { options, pieces }: { options: Options; pieces: number }): Promise<PieceReport> {
    const model = modelOf(options);
    const collector = new RowCollector(task, options.weighted ?? false);
    // With fewer chunks than pieces, several pieces make the same chunk and each takes a slice.
    const slices = Math.ceil(pieces / model.chunks);
    for (let slice = task.index; slice < model.chunks * slices; slice += pieces) {
      const chunk = model.chunk(Math.floor(slice / slices));
      const [from, to] = [0, 1].map((end) => Math.floor((((slice % slices) + end) * chunk.length) / 2 / slices));
      const ends = chunk.subarray(2 * from, 2 * to);
      collector.makeRoom(to - from);
      collector.ends.set(ends, 2 * collector.rows);
      if (options.weighted) collector.weights.set(weightsFor(options.seed ?? DEFAULT_SEED, ends), collector.rows);
      collector.rows += to - from;
    }
    return savePiece(task, collector);
  },
  reduce: (reports: PieceReport[]): PieceReport[] => reports,
});

/** What is wrong with options that are each valid, if anything. */
function faultOf(options: Options): string | undefined {
  const { name, options: own } = generatorOf(options);
  const stray = generators
    .flatMap((other) => Object.keys(other.options.shape))
    .find((key) => options[key as keyof Options] !== undefined && !(key in own.shape));
  if (stray) return `The model ${name} has no option "${stray}".`;
  try {
    modelOf(options);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return undefined;
}

export const generate = defineStepType<Options>({
  name: 'generate',
  description: 'a seeded random graph',
  options: () =>
    z
      .object({
        model: choiceOption(
          `the model (default: ${generators[0].name})`,
          generators.map(({ name }) => name),
        ),
        ...Object.assign({}, ...generators.toReversed().map(({ options }) => options.shape)),
        ...generateOptions.shape,
        directed: toggle('take each row as an arc'),
      })
      .superRefine((options, context) => {
        const message = faultOf(options);
        if (message) context.addIssue({ code: 'custom', message });
      }),
  takesGraph: false,
  outputs: () => ({ tables: [''], graph: 'made' }),
  async build({ run, options, folds }) {
    const { weighted = false, directed = false } = options;
    const pieces = planPieces(run, { rows: modelOf(options).rows, idBytesPerRow: 0, attributed: weighted || directed });
    const outcome = await run.superstep(generateRows, pieces, { options, pieces });
    const made = await assembleDerived(run, { outcome, reports: outcome.result, weighted, directed }, folds);
    // As with a file, only the analyses that use weights by default will.
    return { ...made, usesWeights: false };
  },
});
