const ROUNDS = 20_000;

/**
 * The non-negative x for which each row times x comes nearest to its target. A row's weight is the inverse of its
 * target, so that the long workloads do not drown the short. It improves one unknown at a time.
 */
export function leastSquares(rows: readonly (readonly number[])[], targets: readonly number[]): number[] {
  const typical = targets.reduce((sum, target) => sum + target, 1) / targets.length;
  const weights = targets.map((target) => 1 / (target + typical / 10));
  const x = rows[0].map(() => 0);
  const residuals = [...targets];
  for (let round = 0; round < ROUNDS; round++) {
    for (const column of x.keys()) {
      const weighted = (of: (index: number) => number): number =>
        rows.reduce((sum, row, index) => sum + weights[index] * row[column] * of(index), 0);
      const step = Math.max(
        -x[column],
        weighted((index) => residuals[index]) / (weighted((index) => rows[index][column]) || 1),
      );
      x[column] += step;
      for (const [index, row] of rows.entries()) residuals[index] -= step * row[column];
    }
  }
  return x;
}
