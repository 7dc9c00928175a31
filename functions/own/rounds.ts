/** Puts a user's rounds on the layer. They see only what is promised, and what they throw is traced to its line. */
import { InputError } from '../engine/errors.ts';
import { defineRounds, type Rounds as LayerRounds } from '../program/converge.ts';
import type { FieldGroups, Fields } from '../program/fields.ts';
import { formatCount } from '../program/numbers.ts';
import type { GraphFacts, Round, Rounds, Way } from '../program/public.ts';
import type { BasicRound } from '../program/rounds.ts';
import type { Folds } from '../program/totals.ts';
import { stepName } from './clashes.ts';
import { checkShape, type Declared, fieldsSchema } from './declarations.ts';
import { blame } from './script.ts';

export interface OwnArgs {
  readonly given: unknown;
  /** A lone shard runs round after round in one superstep, so no limit on supersteps would stop it. */
  readonly mostRounds: number;
}

export type PlacedRounds = LayerRounds<OwnArgs, string, Folds>;
type Played = BasicRound<OwnArgs, Way, Fields, Folds>;

export function factsOf({ vertices, edges, maxDegree, directed, weighted }: GraphFacts): GraphFacts {
  return { vertices, edges, maxDegree, directed, weighted };
}

function promisedPartOf(round: Played): Round<unknown, Way, Record<never, never>, Folds> {
  const { args, number, graph, shard, values, heard, totals, place, isDue, pause } = round;
  const add = (total: string, value: number): void => {
    if (totals[total] === undefined) throw new InputError(`There is no total "${total}". Declare it in totals.`);
    round.add(total, value);
  };
  return { args: args.given, number, graph: factsOf(graph), shard, values, heard, totals, place, add, isDue, pause };
}

export function fieldsOf({ script }: Declared, rounds: Rounds, args: unknown): FieldGroups {
  try {
    const groups = rounds.fields(args);
    checkShape(fieldsSchema, groups, '');
    return groups as FieldGroups;
  } catch (error) {
    throw blame(script, error, `in the fields of ${rounds.name}`);
  }
}

export function placeRounds(declared: Declared, rounds: Rounds): PlacedRounds {
  const { script } = declared;
  const { name, arcs, weights, ghosts, totals, settles } = rounds;
  const call = <T>(when: string, body: () => T): T => {
    try {
      const result = body();
      if (!(result instanceof Promise)) return result;
      result.catch(() => undefined);
      throw new InputError('It may not be async.');
    } catch (error) {
      throw blame(script, error, `${when} of ${name}`);
    }
  };
  return defineRounds<OwnArgs, Way, Fields, Fields, Fields, Folds>({
    name: stepName(declared, rounds),
    ...{ arcs, weights, ghosts, totals, settles },
    fields: ({ given }) => fieldsOf(declared, rounds, given),
    start: (round) => call('at the start', () => rounds.start?.(promisedPartOf(round))),
    round(round): void {
      if (round.number >= round.args.mostRounds) {
        throw new InputError(
          `${script.file}: ${name} has not converged after ${formatCount(round.number)} rounds: ` +
            `${rounds.until ? 'until() has never held' : 'shared values still change'}. ` +
            'If it needs more, give converge a higher mostRounds.',
        );
      }
      call(`in round ${round.number}`, () => rounds.round(promisedPartOf(round)));
    },
    until:
      rounds.until &&
      ((sums, count, { given }) => Boolean(call('in until()', () => rounds.until?.(sums, count, given)))),
  });
}
