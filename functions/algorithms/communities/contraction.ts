import type { Lists } from '../../graph/adjacency.ts';
import { grown, offsetsOf, orderByKey } from '../../graph/arrays.ts';
import { LabelWeights, type WeightedLists } from './network.ts';

/** Merges the lists that share a label into one, whose arcs lead to labels. Arcs within a label count only as volume. */
export class Contraction {
  private readonly members: Lists;
  private readonly links: LabelWeights;

  /** Labels are below `labelCount`. `listLabels` has one for each list, and `labelOf` for each value in the lists. */
  constructor(
    private readonly lists: WeightedLists,
    listLabels: Int32Array,
    private readonly labelOf: Int32Array,
    labelCount: number,
  ) {
    const sizes = new Int32Array(labelCount);
    for (let i = 0; i < listLabels.length; i++) sizes[listLabels[i]]++;
    this.members = { offsets: offsetsOf(sizes), neighbours: orderByKey(listLabels, labelCount) };
    this.links = new LabelWeights(labelCount);
  }

  hasList(label: number): boolean {
    return this.members.offsets[label] < this.members.offsets[label + 1];
  }

  /** The merged list of each of the labels, in no particular order of neighbours. O(arcs of their members). */
  listsOf(labels: Int32Array): WeightedLists {
    const { lists, links, members } = this;
    const offsets = new Int32Array(labels.length + 1);
    const volumes = new Float64Array(labels.length);
    let neighbours: Int32Array = new Int32Array(0);
    let weights: Float64Array = new Float64Array(0);
    let arcs = 0;
    for (let i = 0; i < labels.length; offsets[++i] = arcs) {
      const label = labels[i];
      for (let at = members.offsets[label]; at < members.offsets[label + 1]; at++) {
        links.add(lists, members.neighbours[at], this.labelOf);
        volumes[i] += lists.volumes[members.neighbours[at]];
      }
      neighbours = grown(neighbours, arcs + links.count);
      weights = grown(weights, arcs + links.count);
      for (let j = 0; j < links.count; j++) {
        if (links.labels[j] === label) continue;
        neighbours[arcs] = links.labels[j];
        weights[arcs++] = links.weights[links.labels[j]];
      }
      links.clear();
    }
    return { offsets, neighbours: neighbours.subarray(0, arcs), weights: weights.subarray(0, arcs), volumes };
  }
}
