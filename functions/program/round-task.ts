/** One shard's task in a superstep of `converge`. */
import type { Bundle, Task } from '../engine/contract.ts';
import { blockArcs, bytesOfShard, rangeOf, shardCount } from '../graph/cuts.ts';
import { blocksIn } from '../graph/graph.ts';
import { Arena } from '../wasm/arena.ts';
import { type Carried, type News, restoreFields, ShardFields } from './fields.ts';
import { countMarked, keepArcs, type Way } from './lists.ts';
import { shardCostOf } from './needs.ts';
import type { AnyRounds } from './rounds.ts';
import type { Letter } from './scatter.ts';
import { OpenShard, type Sharding } from './shard.ts';
import { defineState } from './state.ts';
import { Pace } from './sweep.ts';
import { RunningTotals, type Subtotals } from './totals.ts';

/** Where the rounds stand. */
export interface Standing {
  readonly args: unknown;
  /** The round that is next, or under way. */
  readonly number: number;
  /** Of the round before. */
  readonly totals: Subtotals;
}

export interface RoundOrder extends Sharding, Standing {
  /** An earlier `converge` left `own` fields. */
  readonly carriesOn: boolean;
  /** In a superstep that continues a round: the place of each shard that paused, and what has been added so far. */
  readonly paused?: { readonly places: Readonly<Record<number, number>>; readonly added: Subtotals };
}

export interface RoundReport {
  readonly shard: number;
  readonly added: Subtotals;
  readonly changed: number;
  readonly place?: number;
  readonly isAwake: boolean;
  readonly cutEdges: number;
  /** From a lone shard that went on to later rounds: the one that it is reporting. */
  readonly reached?: Standing;
}

/** Dropping less than this share of the arcs does not pay for the copy. */
const LEAST_NARROWING = 0.25;
const NEWS = 'fields.news';
/** To an owner: the positions in its border that the writer has not shed. */
const WANTED = 'shard.wanted';

/** The positions of the ghosts that were left, and the round whose news does not know of that yet. */
const lastShed = defineState<{ readonly due: number; readonly positions?: Int32Array }>('shard.shed');

/** Mail says which round it is for and who wrote it, since a task may have to pass it on to itself. */
interface Posted extends Letter {
  readonly due: number;
  readonly writer: number;
}

export const advance = (program: AnyRounds, { args, number }: Standing, added: RunningTotals<never>): Standing => ({
  args: program.steer ? program.steer(args, added.totals) : args,
  number: number + 1,
  totals: added.subtotals,
});

export async function runRounds(task: Task, program: AnyRounds, order: RoundOrder): Promise<RoundReport | null> {
  const { graph, cuts, number, paused } = order;
  const place = paused?.places[task.index];
  if (paused && place === undefined) {
    await openMail(task, order);
    return null;
  }
  const groups = program.fields(order.args);
  const mode = program.ghosts ?? 'latest';
  const carried: Carried = paused ? 'pause' : number > 0 ? 'round' : order.carriesOn ? 'own' : 'nothing';
  const hasBorder = program.usesBorder === true || Object.keys(groups.shared ?? {}).length > 0;
  const cost = shardCostOf(program, graph, order.args);
  const range = rangeOf(cuts, task.index);
  const size = { owned: range.to - range.from, arcs: blockArcs(blocksIn(graph, range)), ghosts: 0 };
  task.reserve(bytesOfShard(graph, cuts, cost, size));
  // Pages that are never touched take no memory, so an arena may be as large as all that the task could need.
  const mostGhosts = Math.min(size.arcs, graph.vertices - size.owned);
  const room = Math.min(task.memory, bytesOfShard(graph, cuts, cost, { ...size, ghosts: mostGhosts }));
  const arena = program.inArena && new Arena(room, task.threads > 1);
  const opening = Promise.all([
    OpenShard.open(task, order, { ...program, hasBorder, arena }),
    restoreFields(task, groups, mode, carried),
    carried === 'round' ? lastShed.find(task) : undefined,
  ]).then(([open, saved, shed]) => {
    task.reserve(bytesOfShard(graph, cuts, cost, { ...size, ghosts: open.outline.size - size.owned }));
    if (shed?.positions) lastShed.save(task, { due: shed.due });
    const left = shed?.due === number ? shed.positions : undefined;
    return { open, left, fields: new ShardFields(groups, mode, open.outline, saved) };
  });
  const wanted = new Map<number, Int32Array>();
  const hear = async (news: News & Posted): Promise<void> => {
    const { fields, left } = await opening;
    if (news.channel === WANTED) wanted.set(news.writer, news.positions as Int32Array);
    else fields.receive(news, news.writer, left);
  };
  const [{ open, fields }, mail] = await Promise.all([opening, openMail(task, order, paused ? undefined : hear)]);
  open.narrowBorder(wanted);
  if (arena) open.moveInto(arena, program.inArena ?? []);
  if (arena) fields.moveInto(arena);
  const work = new ShardRounds(task, program, order, open, fields, arena);
  return work.run(mail, place);
}

/**
 * This round's letters, by writer. News is heard as it comes in, so that it is never all held. Mail for the next round
 * has come early because some shard paused, and is passed on.
 */
async function openMail(
  task: Task,
  { number, paused }: RoundOrder,
  hear?: (news: News & Posted) => Promise<void>,
): Promise<Posted[]> {
  // Whatever waits for round 0 is left over from an earlier `converge`.
  if (number === 0 && !paused) return [];
  const letters = await task.allMail<Posted>(0, async (letter) => {
    const isOurs = letter.channel === NEWS || letter.channel === WANTED;
    if (letter.due > number) task.send(task.index, letter);
    else if (letter.due === number && isOurs) await hear?.(letter as News & Posted);
    return letter.due !== number || isOurs;
  });
  return letters.map((letter) => ({ ...letter, sender: letter.writer })).sort((a, b) => a.sender - b.sender);
}

class ShardRounds {
  private readonly pace: Pace;
  private readonly isAlone: boolean;
  private kept?: unknown;

  constructor(
    private readonly task: Task,
    private readonly program: AnyRounds,
    private readonly order: RoundOrder,
    private readonly open: OpenShard,
    private readonly fields: ShardFields,
    private readonly arena?: Arena,
  ) {
    this.pace = new Pace(task, open.arcCount >> 2);
    this.isAlone = shardCount(order.cuts) === 1;
  }

  async run(firstMail: readonly Posted[], firstPlace?: number): Promise<RoundReport> {
    const { task, program, order, fields } = this;
    let standing: Standing = { args: order.args, number: order.number, totals: order.totals };
    for (let mail = firstMail, place = firstPlace; ; place = undefined) {
      const { report, sent } = await this.play(standing, mail, place);
      // A lone shard knows a round's totals, and so whether there is another.
      const earlier = place === undefined ? {} : (order.paused?.added ?? {});
      const added = new RunningTotals(program.totals as never, report.added, earlier);
      const hasMore = program.until
        ? !program.until(added.totals, standing.number + 1, standing.args)
        : report.isAwake || sent.length > 0;
      if (this.isAlone && report.place === undefined && hasMore && !task.shouldYield()) {
        standing = advance(program, standing, added);
        mail = sent.map(([, letter]) => letter);
        fields.nextRound();
        continue;
      }
      for (const [to, letter] of sent) task.send(to, letter);
      this.finish(standing.number, report, mail);
      return standing.number > order.number ? { ...report, reached: standing } : report;
    }
  }

  private async play(
    { args, number, totals }: Standing,
    mail: readonly Posted[],
    place: number | undefined,
  ): Promise<{ report: RoundReport; sent: [number, Posted][] }> {
    const { task, program, order, open, fields, pace } = this;
    const added = new RunningTotals(program.totals);
    const sent: [number, Posted][] = [];
    let [pausedAt, isAwake] = [undefined as number | undefined, false];
    const round = {
      task,
      args,
      number,
      place,
      mail,
      graph: order.graph,
      cuts: order.cuts,
      shard: open.shard,
      border: open.outline,
      values: fields.values,
      previous: fields.previous,
      get heard(): Int32Array {
        return fields.heard;
      },
      totals: new RunningTotals(program.totals, totals).totals,
      arena: this.arena as Arena,
      forTask: <Kept>(make: () => Kept): Kept => {
        this.kept ??= make();
        return this.kept as Kept;
      },
      add: (total: string, value: number): void => added.add(total, value),
      isDue: (work: number): boolean => pace.isDue(work),
      pause: (at: number): void => {
        pausedAt = at;
      },
      stayAwake: (): void => {
        isAwake = true;
      },
      send: (to: number, message: Bundle): void => void sent.push([to, this.post(message, number + 1)]),
      narrow: (way: Way, marks: Uint8Array): void => {
        if (this.isAlone || countMarked(marks, 1) >= (1 - LEAST_NARROWING) * marks.length) return;
        open.replace(way, keepArcs(open.arcs(way), marks, 1, false));
      },
    };
    if (number === 0 && place === undefined) await program.start?.(round);
    fields.beginStretch();
    await program.round(round);
    fields.endStretch();
    const changed = pausedAt === undefined ? fields.changes : 0;
    isAwake ||= changed > 0 && !program.settles;
    return {
      sent,
      report: {
        shard: task.index,
        added: added.subtotals,
        changed,
        place: pausedAt,
        isAwake,
        cutEdges: open.outline.cutEdges,
      },
    };
  }

  private finish(number: number, { place, changed }: RoundReport, mail: readonly Posted[]): void {
    const { task, program, open, fields } = this;
    if (place !== undefined) for (const letter of mail) task.send(task.index, letter);
    const told = new Set<number>();
    if (changed > 0) {
      const { matters } = program;
      for (const [to, news] of fields.news(open.outline, matters && ((theirs) => matters(fields.values, theirs)))) {
        task.send(to, this.post({ ...news, channel: NEWS }, number + 1));
        told.add(to);
      }
    }
    if (program.forgetsNumbers && place === undefined) open.forgetNumbers();
    const kept = program.shedsGhosts && place === undefined ? this.shed(told, number + 1) : undefined;
    open.save(task);
    fields.save(task, place !== undefined, kept);
  }

  /** Gives the former numbers of the local vertices that stay, if some have gone. */
  private shed(told: ReadonlySet<number>, due: number): Int32Array | undefined {
    const shed = this.open.shedGhosts(told);
    if (!shed) return undefined;
    const { owned, ghostCuts } = shed.outline;
    for (const owner of told) {
      const positions = shed.positions.subarray(ghostCuts[owner] - owned, ghostCuts[owner + 1] - owned);
      this.task.send(owner, this.post({ positions, channel: WANTED }, due));
    }
    lastShed.save(this.task, { due, positions: shed.positions });
    return shed.kept;
  }

  private post(message: Bundle, due: number): Posted {
    return { ...message, due, writer: this.task.index, sender: this.task.index };
  }
}
