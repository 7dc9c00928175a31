// AssemblyScript: the sparse product of PageRank. See functions/algorithms/pagerank/inflow.ts.

function shareOf(shares: usize, arc: usize): f64 {
  return load<f64>(shares + (load<u32>(arc) << 3));
}

/** Sums the shares of each list's vertices. `offsets` count from `base`. Four sums at once keep the loads overlapping. */
export function sumLists(offsets: usize, lists: usize, base: u32, neighbours: usize, shares: usize, sums: usize): void {
  let arc = neighbours;
  for (let list: usize = 0; list < lists; list++) {
    const end = neighbours + ((load<u32>(offsets + (list << 2), 4) - base) << 2);
    let a: f64 = 0;
    let b: f64 = 0;
    let c: f64 = 0;
    let d: f64 = 0;
    for (; arc + 16 <= end; arc += 16) {
      a += shareOf(shares, arc);
      b += shareOf(shares, arc + 4);
      c += shareOf(shares, arc + 8);
      d += shareOf(shares, arc + 12);
    }
    for (; arc < end; arc += 4) a += shareOf(shares, arc);
    store<f64>(sums + (list << 3), a + b + (c + d));
  }
}
