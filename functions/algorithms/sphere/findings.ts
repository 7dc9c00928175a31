import { countOf, countOfVertices } from '../../program/numbers.ts';
import { prose, type Shown, strong, type View, vertexId } from '../../program/view.ts';
import type { TopVertex } from '../../results/vertex-table.ts';
import type { Findings } from '../analysis.ts';

export interface SphereFindings extends Findings {
  readonly radius: number;
  /** The spheres with the most vertices. */
  readonly top: readonly TopVertex[];
  /** With `--center`, it and its sphere's size. */
  readonly center?: string;
  readonly vertices?: number;
  readonly edges?: number;
}

export const view: View<SphereFindings> = {
  top: { title: 'Largest spheres', measure: 'vertices' },
  shows: ['radius', 'center', 'vertices', 'edges'],
  draw({ radius, center, vertices = 0, edges = 0 }): Shown {
    const hops = countOf(radius, 'hop');
    if (center === undefined) return { lead: `A vertex's sphere is all that lies within ${hops} of it.` };
    return {
      lead: prose`Within ${hops} of ${vertexId(center)} lie ${strong(countOfVertices(vertices))} and ${strong(countOf(edges, 'edge'))}.`,
    };
  },
};
