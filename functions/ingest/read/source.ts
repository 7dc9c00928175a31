/** One file of the input, as its reading needs it. */
import type { TextFile } from './bytes/text.ts';
import type { Detection, Layout } from './layout.ts';

/** Offsets count bytes of text, or in a Parquet file, rows. */
export interface Source extends TextFile {
  /** Where the rows start, and the lines before that. */
  readonly start: number;
  readonly line: number;
  /** Only where it is not the input's. */
  readonly layout?: Layout;
}

/** What the first rows suggest of all. */
export interface Density {
  readonly rowsPerUnit: number;
  readonly idBytesPerRow: number;
  /** They are two short integers, and perhaps a whole weight. */
  readonly areShort?: boolean;
}

export interface Inspection extends Detection, Density {
  readonly file: TextFile;
}
