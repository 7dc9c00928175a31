/** Repeats a program's rounds until no shard has news. It owns the shards, their waking, and the trace. */
import { defineStep, type Outcome, type Run, type Step } from '../engine/contract.ts';
import { sum } from '../engine/fold.ts';
import { type Cuts, cutByWork, planCuts, shardCount } from '../graph/cuts.ts';
import type { VertexValues } from '../graph/gather.ts';
import type { Graph } from '../graph/graph.ts';
import type { Fields } from './fields.ts';
import type { Way } from './lists.ts';
import { shardCostOf } from './needs.ts';
import type { Choice } from './placement/choice.ts';
import { gatherBack } from './placement/gather-back.ts';
import { type PlacingOptions, placeGraph } from './placement/index.ts';
import { placingPays } from './placement/worth.ts';
import { advance, type RoundOrder, type RoundReport, runRounds, type Standing } from './round-task.ts';
import type { AnyRounds, RoundsDefinition } from './rounds.ts';
import type { Sharding } from './shard.ts';
import { type Folds, RunningTotals, type Subtotals, type Totals } from './totals.ts';

type None = Record<never, never>;

/** A program that workers know. `Kept` names the fields that outlast it. */
export interface Rounds<Args, Kept extends string, T extends Folds> {
  readonly definition: AnyRounds;
  readonly step: Step<RoundOrder, RoundReport | null, RoundReport[]>;
  /** Never set: it carries the types. */
  readonly types?: { args: Args; kept: Kept; totals: T };
}

/** Declares a program at module level, which is how a map worker comes to know it. */
export function defineRounds<
  Args,
  const W extends Way,
  Shared extends Fields = None,
  Own extends Fields = None,
  Scratch extends Fields = None,
  const T extends Folds = None,
>(given: RoundsDefinition<Args, W, Shared, Own, Scratch, T>): Rounds<Args, (keyof Shared | keyof Own) & string, T> {
  const definition = given as unknown as AnyRounds;
  const step = defineStep({
    name: given.name,
    map: (task, order: RoundOrder) => runRounds(task, definition, order),
    reduce: (reports: (RoundReport | null)[]) => reports.filter((report) => report !== null),
  });
  return { definition, step };
}

/** `graph` and `cuts` are what the rounds ran on, which may be a placed copy. */
export interface Converged<Args, Kept extends string, T extends Folds> extends Sharding {
  readonly rounds: number;
  /** False when `mostSupersteps` or `stops` stopped it. */
  readonly isComplete: boolean;
  /** Of the last round. */
  readonly totals: Totals<T>;
  /** Over each shard's latest round, whenever that was. */
  readonly latest: Totals<T>;
  /** The same, shard by shard. */
  readonly byShard: readonly Totals<T>[];
  /** As `steer` left them. */
  readonly args: Args;
  readonly last: Outcome;
  /** One of a field's values for every vertex of the graph that `converge` was given. */
  values(field: Kept, column?: number): VertexValues;
}

export interface ConvergeOptions<T extends Folds, Kept extends string = string> {
  /** Keeps that one's shards and `own` fields. Rounds count from 0 again, and shared fields start afresh. */
  readonly after?: Pick<Converged<unknown, string, Folds>, 'graph' | 'cuts' | 'last'>;
  /** In place of the planner's. The graph is then taken as it is, placed or not. */
  readonly cuts?: Cuts;
  /** The fields that `values` will be asked for. From a placed copy they take two supersteps. @default all */
  readonly results?: readonly Kept[];
  /** Stops at the end of the round that reaches this many. None is then spent on placing. */
  readonly mostSupersteps?: number;
  /** Asked after each round but the last, for an analysis that can finish in another way. */
  stops?(standing: Pick<Converged<unknown, Kept, T>, 'graph' | 'cuts' | 'totals' | 'byShard'>): boolean;
  /** A superstep's figures, in place of the count of changed vertices. */
  trace?(figures: { changed: number; totals: Totals<T>; latest: Totals<T> }): Parameters<Run['trace']>[0];
}

export function planRounds<Args>(run: Run, graph: Graph, rounds: Rounds<Args, string, Folds>, args: Args): Cuts {
  return planCuts(run, graph, shardCostOf(rounds.definition, graph, args));
}

/** The shards for a program: on a placed copy of the graph, where that pays. */
export async function shardsFor<Args>(
  run: Run,
  graph: Graph,
  rounds: Rounds<Args, string, Folds>,
  args: Args,
  placing: PlacingOptions = {},
): Promise<Sharding> {
  const program = rounds.definition;
  const cuts = planRounds(run, graph, rounds, args);
  if (program.placed === false || program.arcs.includes('higher')) return { graph, cuts };
  const pays = (choice: Choice): boolean => placingPays(run.settings, program, { graph, cuts }, args, choice);
  const placed = await placeGraph(run, graph, shardCount(cuts), { pays, ...placing });
  return placed === graph ? { graph, cuts } : { graph: placed, cuts: cutByWork(placed, shardCount(cuts)) };
}

export async function converge<Args, Kept extends string, T extends Folds>(
  run: Run,
  given: Graph,
  rounds: Rounds<Args, Kept, T>,
  args: NoInfer<Args>,
  options: ConvergeOptions<T, NoInfer<Kept>> = {},
): Promise<Converged<Args, Kept, T>> {
  const { definition: program, step } = rounds;
  const { after, mostSupersteps = Infinity, trace = ({ changed }) => ({ changed }) } = options;
  const placing = mostSupersteps < Infinity ? { pays: () => false } : {};
  const { graph, cuts } =
    after ?? (options.cuts ? { graph: given, cuts: options.cuts } : await shardsFor(run, given, rounds, args, placing));
  const all = [...Array(shardCount(cuts)).keys()];
  const fold = (subtotals: readonly Subtotals[]): RunningTotals<T> =>
    new RunningTotals(program.totals as T, ...subtotals);
  const ofShards: Subtotals[] = all.map(() => ({}));
  let standing: Standing = { args, number: 0, totals: {} };
  let last = after?.last;
  let tasks = all;
  let paused: RoundOrder['paused'];
  let awake: number[] = [];
  for (let supersteps = 1; ; supersteps++) {
    const order: RoundOrder = { graph, cuts, ...standing, carriesOn: after !== undefined, paused };
    const outcome: Outcome<RoundReport[]> = await run.superstep(step, tasks, order, last);
    const { result: reports, receivers } = outcome;
    last = outcome;
    if (supersteps === 1) {
      const cutShare = sum(reports.map((report) => report.cutEdges)) / Math.max(1, graph.edges);
      run.note({ placement: { by: graph.placement?.by ?? 'degree', cutShare: Number(cutShare.toPrecision(3)) } });
    }
    if (reports[0]?.reached) [standing, paused] = [reports[0].reached, undefined];
    const added = fold([paused?.added ?? {}, ...reports.map((report) => report.added)]);
    for (const { shard, added } of reports) ofShards[shard] = paused ? fold([ofShards[shard], added]).subtotals : added;
    const { totals } = added;
    const latest = fold(ofShards).totals;
    run.trace(trace({ changed: sum(reports.map((report) => report.changed)), totals, latest }));

    awake.push(...reports.filter((report) => report.isAwake).map((report) => report.shard));
    const places = reports.flatMap(({ shard, place }) => (place === undefined ? [] : [[shard, place] as const]));
    if (places.length > 0) {
      paused = { places: Object.fromEntries(places), added: added.subtotals };
      tasks = [...places.map(([shard]) => shard), ...receivers];
      continue;
    }
    tasks = program.until ? all : [...awake, ...receivers];
    const isComplete = program.until?.(totals, standing.number + 1, standing.args) ?? tasks.length === 0;
    standing = advance(program, standing, added as RunningTotals<never>);
    [paused, awake] = [undefined, []];
    const byShard = ofShards.map((subtotals) => fold([subtotals]).totals);
    if (!isComplete && supersteps < mostSupersteps && !options.stops?.({ graph, cuts, totals, byShard })) continue;

    const { shared, own } = program.fields(standing.args);
    const fields: Fields = { ...shared, ...own };
    const results: readonly string[] = options.results ?? Object.keys(fields);
    const isAway = graph.placement !== undefined && given.placement === undefined;
    const homes = isAway ? cutByWork(given, shardCount(cuts), ({ from, to }) => to - from) : cuts;
    const holder =
      isAway && results.length > 0 ? await gatherBack(run, { graph, cuts }, outcome, results, homes) : outcome;
    const values = (name: string, column = 0): VertexValues => {
      if (!results.includes(name)) throw new Error(`${name} is not among the results of ${program.name}`);
      const { width } = fields[name];
      return { cuts: homes, saved: holder.saved(name), ...(width > 1 && { width, column }) };
    };
    return {
      graph,
      cuts,
      rounds: standing.number,
      isComplete,
      totals,
      latest,
      byShard,
      args: standing.args as Args,
      last,
      values,
    };
  }
}
