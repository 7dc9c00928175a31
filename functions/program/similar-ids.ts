/** The ids that a user may have meant by one that the graph does not have. Each task looks through its own range. */
import { defineStep, type Run } from '../engine/contract.ts';
import { planTasks } from '../engine/planner.ts';
import { type Cuts, cutByWork, rangeOf, shardCount } from '../graph/cuts.ts';
import { blockRefs, blocksIn, type Graph } from '../graph/graph.ts';
import { type Ids, idAt } from '../graph/ids.ts';

const MOST_SUGGESTIONS = 3;
const IDS_PER_SECOND = 1e6;

/** Without case, accents, spaces and punctuation. */
const bareForm = (id: string): string =>
  id
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Vertices ascend by degree, so the last matches are the best known. */
const findSimilar = defineStep({
  name: 'graph.similar-ids',
  async map(task, { graph, cuts, bare }: { graph: Graph; cuts: Cuts; bare: string }): Promise<string[]> {
    const found: string[] = [];
    for await (const ids of task.stream<Ids>(blockRefs(graph, blocksIn(graph, rangeOf(cuts, task.index)), 'ids'))) {
      for (let i = 0; i < ids.codes.length; i++) {
        const id = idAt(ids, i);
        if ((ids.codes[i] >= 0 ? id : bareForm(id)) === bare && found.push(id) > MOST_SUGGESTIONS) found.shift();
      }
    }
    return found;
  },
  reduce: (reports: string[][]): string[] => reports.flat().slice(-MOST_SUGGESTIONS).reverse(),
});

/** A question that names the ids which differ from this one only by case or punctuation, if there are any. */
export async function suggestIds(run: Run, graph: Graph, id: string): Promise<string | undefined> {
  const bare = bareForm(id);
  if (bare === '') return undefined;
  const tasks = planTasks(run, { bytes: () => 0, seconds: graph.vertices / IDS_PER_SECOND });
  const cuts = cutByWork(graph, tasks, (block) => block.to - block.from);
  const { result } = await run.superstep(findSimilar, shardCount(cuts), { graph, cuts, bare });
  return result.length > 0 ? `Did you mean ${result.map((found) => JSON.stringify(found)).join(' or ')}?` : undefined;
}
