// AssemblyScript: the sparse product of PageRank. See functions/algorithms/pagerank/inflow.ts.

function shareOf<T>(shares: usize, arc: usize): f64 {
  return <f64>load<T>(shares + (load<u32>(arc) << (<u32>alignof<T>())));
}

/** Sums the shares of each list's vertices. `offsets` count from `base`. Four sums at once keep the loads overlapping. */
function sumLists<T>(offsets: usize, lists: usize, base: u32, neighbours: usize, shares: usize, sums: usize): void {
  let arc = neighbours;
  for (let list: usize = 0; list < lists; list++) {
    const end = neighbours + ((load<u32>(offsets + (list << 2), 4) - base) << 2);
    let a: f64 = 0;
    let b: f64 = 0;
    let c: f64 = 0;
    let d: f64 = 0;
    for (; arc + 16 <= end; arc += 16) {
      a += shareOf<T>(shares, arc);
      b += shareOf<T>(shares, arc + 4);
      c += shareOf<T>(shares, arc + 8);
      d += shareOf<T>(shares, arc + 12);
    }
    for (; arc < end; arc += 4) a += shareOf<T>(shares, arc);
    store<f64>(sums + (list << 3), a + b + (c + d));
  }
}

export function sumSingles(
  offsets: usize,
  lists: usize,
  base: u32,
  neighbours: usize,
  shares: usize,
  sums: usize,
): void {
  sumLists<f32>(offsets, lists, base, neighbours, shares, sums);
}

export function sumDoubles(
  offsets: usize,
  lists: usize,
  base: u32,
  neighbours: usize,
  shares: usize,
  sums: usize,
): void {
  sumLists<f64>(offsets, lists, base, neighbours, shares, sums);
}
