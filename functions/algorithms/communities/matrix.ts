/** Dense matrices with a side of about the number of clusters: small enough for a report, and for reduce to solve. */
export type Matrix = readonly (readonly number[])[];

const MOST_SWEEPS = 40;
/** Directions with less than this share of the strongest one's squared length are rounding errors. */
const LEAST_STRENGTH = 1e-14;

export const matrixOf = (rows: number, columns: number, cell: (i: number, j: number) => number): number[][] =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(i, j)));

export const addMatrices = (all: readonly Matrix[]): Matrix =>
  all[0].map((row, i) => row.map((_, j) => all.reduce((total, matrix) => total + matrix[i][j], 0)));

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((total, value, i) => total + value * b[i], 0);

/** The symmetric `form` in the basis of the given rows. */
export function inBasis(form: Matrix, basis: Matrix): Matrix {
  const images = basis.map((vector) => form.map((row) => dot(row, vector)));
  return matrixOf(basis.length, basis.length, (i, j) => dot(basis[i], images[j]));
}

export interface Eigenpair {
  readonly value: number;
  readonly vector: readonly number[];
}

/** The eigenpairs of a symmetric matrix, by falling value. Jacobi's rotations. */
export function eigenpairs(symmetric: Matrix): Eigenpair[] {
  const size = symmetric.length;
  const a = matrixOf(size, size, (i, j) => (symmetric[i][j] + symmetric[j][i]) / 2);
  const vectors = matrixOf(size, size, (i, j) => (i === j ? 1 : 0));
  for (let sweep = 0, hasTurned = true; hasTurned && sweep < MOST_SWEEPS; sweep++) {
    hasTurned = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        if (Math.abs(a[p][q]) <= Number.EPSILON * (Math.abs(a[p][p]) + Math.abs(a[q][q]))) continue;
        hasTurned = true;
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        turnRows(a[p], a[q], cos, sin);
        turnRows(vectors[p], vectors[q], cos, sin);
        for (const row of a) {
          const x = row[p];
          row[p] = cos * x - sin * row[q];
          row[q] = sin * x + cos * row[q];
        }
      }
    }
  }
  return vectors.map((vector, i) => ({ value: a[i][i], vector })).sort((x, y) => y.value - x.value);
}

function turnRows(first: number[], second: number[], cos: number, sin: number): void {
  for (let i = 0; i < first.length; i++) {
    const x = first[i];
    first[i] = cos * x - sin * second[i];
    second[i] = sin * x + cos * second[i];
  }
}

/** The solutions of `form · v = value × gram · v`, of unit length under `gram`. Fewer than its size if it is singular. */
export function generalEigenpairs(form: Matrix, gram: Matrix): Eigenpair[] {
  const axes = eigenpairs(gram);
  const basis = axes
    .filter(({ value }) => value > LEAST_STRENGTH * axes[0].value)
    .map(({ value, vector }) => vector.map((cell) => cell / Math.sqrt(value)));
  const columns = gram.map((_, j) => basis.map((vector) => vector[j]));
  return eigenpairs(inBasis(form, basis)).map(({ value, vector }) => ({
    value,
    vector: columns.map((column) => dot(column, vector)),
  }));
}

/** Takes rows of `width` values to new rows, whose value j is the old row's product with `mixture[j]`. */
export function mixColumns(values: Float64Array, width: number, mixture: Matrix): Float64Array {
  const flat = Float64Array.from(mixture.flat());
  const mixed = new Float64Array((values.length / width) * mixture.length);
  for (let row = 0, at = 0; row < values.length; row += width) {
    for (let column = 0; column < flat.length; column += width) {
      let total = 0;
      for (let i = 0; i < width; i++) total += values[row + i] * flat[column + i];
      mixed[at++] = total;
    }
  }
  return mixed;
}
