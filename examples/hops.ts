/**
 * The fewest hops from any of several sources to each vertex, and a source that is that near.
 *
 *     graphstep run examples/hops.ts examples/harbours.csv --source Foghorn --source Driftwood
 *
 * In each round a shard takes what its neighbours offer, and passes it on as far as its own vertices reach. So the
 * rounds number the times that a path crosses between shards, and not its hops.
 */
import { defineAnalysis, defineRounds, field, option } from 'graphstep/program';

const UNREACHED = -1;

const spread = defineRounds({
  name: 'spread',
  arcs: ['in', 'out'],
  fields: (_sources: number[]) => ({
    shared: { hops: field(Int32Array, UNREACHED), nearest: field(Int32Array, UNREACHED) },
  }),
  settles: true,
  start({ args, shard, values: { hops, nearest } }): void {
    const sources = new Set(args);
    for (let v = 0; v < shard.size; v++) {
      if (sources.has(shard.vertices[v])) [hops[v], nearest[v]] = [0, shard.vertices[v]];
    }
  },
  round({ shard, values: { hops, nearest } }): void {
    /** Ties go to the source with the lower number, so that the answer is the same on any shards. */
    const improves = (from: number, to: number): boolean => {
      if (hops[from] === UNREACHED) return false;
      const gain = hops[to] === UNREACHED ? 1 : hops[to] - (hops[from] + 1) || nearest[to] - nearest[from];
      if (gain <= 0) return false;
      hops[to] = hops[from] + 1;
      nearest[to] = nearest[from];
      return true;
    };

    const improved: number[] = [];
    for (let v = 0; v < shard.owned; v++) {
      for (let arc = shard.in.offsets[v]; arc < shard.in.offsets[v + 1]; arc++) {
        const u = shard.in.neighbours[arc];
        const isNews = u >= shard.owned || hops[u] === 0;
        if (isNews && improves(u, v) && improved.at(-1) !== v) improved.push(v);
      }
    }
    // A Set visits what is added to it meanwhile, in order: a queue without repeats.
    const queue = new Set(improved.sort((a, b) => hops[a] - hops[b]));
    for (const u of queue) {
      queue.delete(u);
      for (let arc = shard.out.offsets[u]; arc < shard.out.offsets[u + 1]; arc++) {
        const v = shard.out.neighbours[arc];
        if (v < shard.owned && improves(u, v)) queue.add(v);
      }
    }
  },
});

export default defineAnalysis({
  name: 'hops',
  description: 'the hops from the nearest of several sources to every vertex',
  options: { source: option.ids('a vertex to start from; repeat the flag for several') },
  async run({ options, locate, converge, writeTable }) {
    const found = await converge(spread, await locate(options.source));
    const columns = { hops: found.numbers('hops'), nearest: found.ids('nearest') };
    const { rows, top } = await writeTable(columns, { atLeast: 0 });
    return { reached: rows, farthest: top[0].value };
  },
});
