/** Tells from a header that sources and targets are different things, such as users and films, whose ids may coincide. */
import type { ReadOptions } from '../options.ts';
import { quoted } from '../rows/sink.ts';
import { wordsOf } from './names.ts';
import { isCount, share } from './sample.ts';
import type { Columns } from './weights.ts';

const PERSON =
  /^(user|uid|customer|client|person|people|member|author|actor|student|employee|reviewer|voter|buyer|patient|player|visitor|investor|director|reader|listener)$/;
const THING =
  /^(movie|film|item|product|book|isbn|asin|sku|song|track|album|artist|page|paper|article|post|video|game|group|tag|category|business|course|project|repo|event|venue|order|store|company|team|drug|disease|gene|word|doc|document|topic|recipe|app|hotel|restaurant)$/;
/** Words that name a part in a relation, which a thing of any kind can play. */
const ROLE =
  /^(source|target|src|dst|dest|from|to|start|end|other|friend|contact|peer|parent|child|spouse|mate|boss|ego|alter|fan|match|link|follow|follows|node|vertex|neighbour|similar|next|previous|ref|reference|colleague|sibling|relative|connection|account|profile|buddy|guest|host|co\w+r)$|(er|or|ee|ed|ing|ent|ant)$/;
const FILLER = /^(id|idx|index|no|nr|number|key|code|name|\d+|\p{L})$/u;

/** `person`, a thing's word, `unknown` for another word before `id`, or undefined where the name tells nothing. */
function kindOf(name: string): string | undefined {
  const all = wordsOf(name).flatMap((word) => (/^\p{L}{3,}id$/u.test(word) ? [word.slice(0, -2), 'id'] : word));
  const words = all.filter((word) => !FILLER.test(word)).map((word) => word.replace(/(?<=[^s])s$/, ''));
  if (words.length !== 1) return undefined;
  const [word] = words;
  if (PERSON.test(word)) return 'person';
  if (THING.test(word)) return word;
  return all.includes('id') && !ROLE.test(word) ? 'unknown' : undefined;
}

export function doubtKinds({ file, names, source, target, body }: Columns, { bipartite }: ReadOptions): string[] {
  if (!names || bipartite !== undefined) return [];
  const kinds = [source, target].map((column) => kindOf(names[column] ?? ''));
  if (kinds.includes(undefined) || kinds[0] === kinds[1]) return [];
  if (kinds.includes('unknown') && !kinds.includes('person')) return [];
  const [sources, targets] = [source, target].map((column) => body.map((cells) => cells[column] ?? ''));
  const known = new Set(sources);
  const areNumbered = share(sources, isCount) > 0.9 && share(targets, isCount) > 0.9;
  const shared = targets.find((id) => id !== '' && known.has(id));
  if (!areNumbered && shared === undefined) return [];
  const [left, right] = [source, target].map((column) => quoted(names[column]));
  return [
    `${left} and ${right} in ${file} sound like two kinds of thing, but an id in both columns is read as one vertex. To keep them apart, use --bipartite.`,
  ];
}
