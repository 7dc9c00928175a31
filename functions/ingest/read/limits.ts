/** Bounds on input, far above real use, that keep a damaged or hostile file from exhausting a worker. */
import { MB } from '../../engine/memory.ts';

/** A line, or a row whose quoted fields span lines. */
export const MOST_LINE_BYTES = 16 * MB;
export const MOST_FIELDS = 4_000_000;
export const MOST_ID_BYTES = 16 << 10;

/** An archive may unpack to `FREE_EXPANSION_BYTES`, plus `MOST_EXPANSION` times what has been read of it. */
export const MOST_EXPANSION = 200;
export const FREE_EXPANSION_BYTES = 64 * MB;

/** What the zstd command itself unpacks without being told to. */
export const MOST_ZSTD_WINDOW_BYTES = 128 * MB;
/** Of the texts that a workbook's cells refer to. */
export const MOST_SHARED_STRING_BYTES = 128 * MB;
/** GML and JSON may name vertices in one place and number them in another, so their reader keeps a list. */
export const MOST_LISTED_VERTICES = 16_000_000;

export const MOST_VERTICES = 2_000_000_000;
/** A file may declare this many vertices, and one more for each of its bytes. */
export const FREE_DECLARED_VERTICES = 20_000_000;
/** Of elements in XML, lists in GML, objects and lists in JSON, and brackets in `--where`. */
export const MOST_DEPTH = 100;
/** The different attributes of edges that are kept, in a format whose rows name their own. */
export const MOST_ATTRIBUTES = 200;
export const MOST_FILES = 100_000;
