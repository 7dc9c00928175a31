/** Turns what an analysis's view gives into markup. */
import { spell } from '../program/numbers.ts';
import type { Card, Picture, Prose, Shown } from '../program/view.ts';
import type { GraphSummary } from '../results/summary.ts';
import { type Bar, barChart } from './charts.ts';
import { cumulativeChart, degreeCard, degreeChart, levelChart, sizesOf } from './distributions.ts';
import { embeddingDrawing, ringDrawing } from './drawings.ts';
import type { Content, Html } from './html.ts';
import { card, idList, meter, type Section, strong, table, vertexId } from './layout.ts';
import { mapDrawing, memberList } from './networks.ts';
import { isSkewed } from './scales.ts';

function contentOf(prose: Prose): Content {
  if (typeof prose !== 'object') return prose;
  if ('strong' in prose) return strong(prose.strong);
  if ('id' in prose) return vertexId(prose.id);
  return 'meter' in prose ? meter(prose.meter) : prose.map(contentOf);
}

function sizeChart({ bySize, of, unit }: Extract<Picture, { bySize: object }>): Html {
  const bars = Object.entries(bySize).map(
    ([size, value]): Bar => ({ from: +size - 0.5, to: +size + 0.5, value, tip: `size ${size}: ${spell(value)}` }),
  );
  return barChart(
    bars,
    { title: of, whole: true },
    { title: unit, whole: true, isLog: isSkewed(Object.values(bySize)) },
  );
}

function drawPicture(picture: Picture): Html {
  if ('levels' in picture) return levelChart(picture.levels, picture.of, picture.unit, picture);
  if ('bySize' in picture) return sizeChart(picture);
  if ('cumulative' in picture) return cumulativeChart(picture.cumulative, picture.of, picture.unit);
  if ('sizes' in picture) return sizesOf(picture.sizes, picture.unit);
  if ('ids' in picture) return idList(picture.ids);
  if ('byDegree' in picture) return degreeChart(picture.byDegree, picture.of);
  if ('map' in picture) return mapDrawing(picture.map);
  if ('members' in picture) return memberList(picture.members);
  if ('ring' in picture) return ringDrawing(picture.ring);
  if ('points' in picture) return embeddingDrawing(picture.points);
  return table(
    picture.headings,
    picture.rows.map((row) => row.map(contentOf)),
  );
}

function drawCard(given: Card, graph: GraphSummary | undefined): Content {
  if ('degrees' in given) return !graph?.degrees && degreeCard(given.degrees);
  const { title, picture, caption } = given;
  return card(
    title,
    drawPicture(picture),
    contentOf(caption),
    'map' in picture || 'members' in picture ? 'wide' : undefined,
  );
}

export function drawShown({ lead, headlines, cards = [] }: Shown, graph?: GraphSummary): Partial<Section> {
  return { lead: contentOf(lead), headlines, cards: cards.map((each) => each && drawCard(each, graph)) };
}
