/**
 * Every cycle of four vertices, once, whether or not it has chords.
 *
 * Only paths whose first vertex is their highest are walked. Each edge then costs the degree of its smaller end,
 * so the work is O(edges^1.5) however many rectangles there are.
 */

import * as z from 'zod';
import { shardCount } from '../../graph/cuts.ts';
import type { Cost } from '../../program/cost.ts';
import { countOf } from '../../program/numbers.ts';
import type { Analysis } from '../analysis.ts';
import { checkListing, idleListing, listingOptions } from '../listing.ts';
import { countRectangles } from './count.ts';
import { type RectangleFindings, view } from './findings.ts';
import { listRectangles } from './list.ts';
import { planSides } from './paths.ts';

const options = z.object(listingOptions);

export const rectangles: Analysis<z.infer<typeof options>, RectangleFindings> = {
  name: 'rectangles',
  description: 'the number of cycles of four vertices',
  otherNames: ['squares', 'butterflies'],
  methods: ['pairs'],
  options,
  tables: ({ list = false }) => [list && 'rectangles-list'],
  view,
  idle: idleListing,
  cost(run, graph, { list }): Cost {
    const pairing = planSides(run, graph);
    return { shards: pairing.tasks, work: [pairing], isRough: list };
  },
  async run(run, graph, { list, 'list-limit': limit }): Promise<RectangleFindings> {
    const { cuts } = planSides(run, graph);
    const count = await countRectangles(run, { graph, cuts });
    if (list) {
      checkListing('rectangles', count, limit);
      await listRectangles(run, graph, Number(count));
    }
    return { shards: shardCount(cuts), count: `${count}` };
  },
  describe: ({ count }): string => countOf(count, 'rectangle'),
};
