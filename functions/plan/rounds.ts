/**
 * How many supersteps the iterative analyses take after their first. These are curves fitted to counted runs on graphs
 * with short paths. Degrees cannot tell of long ones, so a road network takes more.
 */
import { shardCount } from '../graph/cuts.ts';
import { branchingOf } from './degrees.ts';
import type { Setting } from './export-models.ts';

/** From the rounds on 8 shards to those on any number, which `--estimate` may cut short. */
function onShards({ cuts, options }: Setting, rounds: number, growth: number): number {
  if (shardCount(cuts) === 1) return 0;
  const scaled = Math.max(1, Math.round(rounds * (Math.log2(shardCount(cuts)) / 3) ** growth));
  return Math.min(scaled, Number(options.estimate ?? Infinity) - 1);
}

export function coreRounds(setting: Setting): number {
  const { edges, degrees } = setting.stored.profile;
  return onShards(setting, 3.6 * Math.sqrt(Math.log2(edges)) * Math.min(1, Math.log2(branchingOf(degrees)) / 3.5), 0.6);
}

export function trussRounds(setting: Setting): number {
  const { edges, degrees } = setting.stored.profile;
  return onShards(setting, 0.3 * Math.log2(branchingOf(degrees)) * Math.log2(2 + edges / 4000), 0.6);
}

export function pathRounds(setting: Setting): number {
  const { vertices, degrees, weighted } = setting.stored.profile;
  const hops = Math.log(vertices) / Math.log(branchingOf(degrees));
  return onShards(setting, (weighted ? 4.6 : 2.2) * hops, 0.3);
}
