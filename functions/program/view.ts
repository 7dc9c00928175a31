/** What the report shows of an analysis, as data. The report turns it into markup and escapes every string. */
import type { Histogram } from '../engine/fold.ts';
import type { Amount } from './numbers.ts';

/** `undefined` and `false` leave nothing. */
export type Prose =
  | string
  | number
  | undefined
  | false
  | { readonly strong: string }
  | { readonly id: string }
  | { readonly meter: number }
  | readonly Prose[];

export const prose = (parts: TemplateStringsArray, ...values: Prose[]): Prose =>
  parts.flatMap((part, i) => [part, values[i]]);

export const strong = (text: string): Prose => ({ strong: text });
export const vertexId = (id: string): Prose => ({ id });
/** A bar that fills this share of its cell. */
export const meter = (share: number): Prose => ({ meter: share });

/** A figure for the top of the page. */
export interface Headline {
  readonly label: string;
  readonly value: string;
  readonly note?: string;
}

export interface Heading {
  readonly title: string;
  /** Short numbers by default. `digits` may wrap, and a phone leaves out what is `extra`. */
  readonly holds?: 'text' | 'digits' | 'meter' | 'extra';
}

/** The heading of a column of meters. */
export const BAR: Heading = { title: '', holds: 'meter' };

/** A sample of the innermost core or truss. */
export interface Innermost {
  /** Ids, from the highest degree down. */
  readonly vertices: readonly string[];
  /** A row for each vertex, with a 1 at the position of each neighbour and a 0 elsewhere. */
  readonly adjacency: readonly string[];
}

export interface PlacedVertex {
  readonly vertex: string;
  readonly x: number;
  readonly y: number;
  readonly degree: number;
}

/** One of the largest communities. */
export interface Group {
  readonly size: number;
  /** The ids of its members of highest degree, from the highest down. */
  readonly leaders: readonly string[];
  /** How many edges join it to each group before it. */
  readonly edges: readonly number[];
}

export interface GroupMap {
  /** From the largest down. */
  readonly groups: readonly Group[];
  /** Only of a graph that is drawn whole: each vertex's group, or -1. */
  readonly groupOf?: readonly number[];
}

/** Counts of small whole numbers. Where there are many, several share a bar. */
interface Levels {
  readonly levels: Histogram;
  readonly of: string;
  readonly unit: string;
  readonly marksLast?: boolean;
  readonly isLinear?: boolean;
}

export type Picture =
  | Levels
  /** One bar for each size, however large its count. */
  | { readonly bySize: Readonly<Record<number, Amount>>; readonly of: string; readonly unit: string }
  /** How many values there are up to each one. */
  | { readonly cumulative: readonly (readonly [number, number])[]; readonly of: string; readonly unit: string }
  /** How many groups of vertices have each size. */
  | { readonly sizes: Histogram; readonly unit: string }
  | { readonly headings: readonly Heading[]; readonly rows: readonly (readonly Prose[])[] }
  | { readonly ids: readonly string[] }
  /** Vertices by a degree of some kind. */
  | { readonly byDegree: Histogram; readonly of: string }
  | { readonly map: readonly Group[] }
  | { readonly members: readonly Group[] }
  | { readonly ring: Innermost }
  | { readonly points: readonly PlacedVertex[] };

export type Card =
  | { readonly title: string; readonly picture: Picture; readonly caption?: Prose }
  /** The degree distribution, unless the report has it already. */
  | { readonly degrees: Histogram };

export const card = (title: string, picture: Picture, caption?: Prose): Card => ({ title, picture, caption });

export interface Shown {
  /** What was found, in a sentence or two. */
  readonly lead?: Prose;
  readonly headlines?: readonly Headline[];
  readonly cards?: readonly (Card | false | undefined)[];
}

export interface View<Found> {
  /** By default, from the analysis's name. */
  readonly title?: string;
  /** The heading of the findings' `top` vertices, and the name of their values. */
  readonly top?: { readonly title: string; readonly measure: string };
  /** The figures that `draw` shows. Other plain ones are listed. */
  readonly shows?: readonly string[];
  /** `found` is from a summary, perhaps an older release's. `graph` is absent if that does not describe it. */
  draw?(found: Found, graph?: { readonly vertices: number }): Shown;
}
