const TRUE = /^(true|t|yes|y|1(\.0+)?)$/i;
const FALSE = /^(false|f|no|n|0(\.0+)?|)$/i;

/** An empty cell is false. Undefined for one that is no truth value. */
export const truthOf = (cell: string): boolean | undefined =>
  TRUE.test(cell) ? true : FALSE.test(cell) ? false : undefined;
