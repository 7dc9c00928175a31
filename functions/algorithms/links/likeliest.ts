/** The first of the proposed pairs, for the summary and the report. */
import type { Reader } from '../../engine/contract.ts';
import { nameVertices } from '../../graph/gather.ts';
import type { Graph } from '../../graph/graph.ts';
import { compareIds, idAt } from '../../graph/ids.ts';
import { countOf, spell } from '../../program/numbers.ts';
import { card, type Heading, prose, type Shown, strong, vertexId } from '../../program/view.ts';
import type { ScoredPairs } from './best.ts';

const MOST_SHOWN = 12;

export interface LikelyPair {
  readonly source: string;
  readonly target: string;
  readonly score: number;
  /** The neighbours that the two have in common. */
  readonly shared: number;
}

export interface Proposed {
  readonly pairs: number;
  readonly likeliest: readonly LikelyPair[];
}

/** `pairs` are sorted. As in the table, `source` is the lesser id. */
export async function nameLikeliest(reader: Reader, graph: Graph, pairs: ScoredPairs): Promise<LikelyPair[]> {
  const [firsts, seconds] = [pairs.firsts.slice(0, MOST_SHOWN), pairs.seconds.slice(0, MOST_SHOWN)];
  const ids = await nameVertices(reader, graph, firsts, seconds);
  return Array.from(firsts, (first, i) => {
    const [source, target] = [first, seconds[i]].sort((a, b) => compareIds(ids, a, ids, b)).map((v) => idAt(ids, v));
    return { source, target, score: pairs.scores[i], shared: pairs.shared[i] };
  });
}

/** Without `likeliest`, the pairs are in the table only. */
export function showProposed(pairs: number, likeliest: readonly LikelyPair[] | undefined): Shown {
  if (!likeliest) return { lead: prose`It scored ${strong(countOf(pairs, 'pair'))}.` };
  const headings: Heading[] = [{ title: 'pair', holds: 'text' }, { title: 'common neighbours' }, { title: 'score' }];
  const rows = likeliest.map(({ source, target, score, shared }) => [
    prose`${vertexId(source)} – ${vertexId(target)}`,
    spell(shared),
    score.toFixed(3),
  ]);
  return {
    lead: prose`It proposes ${strong(countOf(pairs, 'pair'))} of vertices that have no edge yet.`,
    cards: [rows.length > 0 && card('The likeliest new edges', { headings, rows })],
  };
}
