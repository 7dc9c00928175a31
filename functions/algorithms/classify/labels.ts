/** The labels of a shard's vertices. */
import { IntList, orderPairs, pick } from '../../graph/arrays.ts';

/** Every worker holds a model for each. */
export const MOST_LABELS = 1000;

/** Row i gives owned vertex `vertices[i]`, counted from 0, the label `names[labels[i]]`. Sorted, without repeats. */
export interface Labels {
  readonly vertices: Int32Array;
  readonly labels: Int32Array;
  readonly names: readonly string[];
}

export class LabelCollector {
  readonly names: string[] = [];
  private readonly positions = new Map<string, number>();
  private readonly vertices = new IntList();
  private readonly labels = new IntList();

  constructor(before?: Labels) {
    before?.vertices.forEach((vertex, i) => {
      this.add(vertex, before.names[before.labels[i]]);
    });
  }

  add(vertex: number, name: string): void {
    if (!this.positions.has(name)) this.positions.set(name, this.names.push(name) - 1);
    this.vertices.push(vertex);
    this.labels.push(this.positions.get(name) as number);
  }

  sorted(): Labels {
    const [vertices, labels] = [this.vertices.view(), this.labels.view()];
    const order = orderPairs(vertices, labels).filter(
      (row, i, all) => i === 0 || vertices[row] !== vertices[all[i - 1]] || labels[row] !== labels[all[i - 1]],
    );
    return { vertices: pick(vertices, order), labels: pick(labels, order), names: this.names };
  }
}

/** Each row's label as a position among `all`, or -1. */
export function numberLabels({ labels, names }: Labels, all: readonly string[]): Int32Array {
  const positions = Int32Array.from(names, (name) => all.indexOf(name));
  return pick(positions, labels);
}
