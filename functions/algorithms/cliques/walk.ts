/**
 * Lets a recursive search stop anywhere and go on later, in another worker if need be. Its place is the branch taken
 * at each depth. To go on, it descends by those branches again, so its choices must depend only on the graph, and it
 * must count or write only at leaves.
 */
export class Walk {
  /** Work left before the next pause, in rows of a neighbourhood read. */
  fuel = 0;
  private readonly path: number[];
  /** Nodes above this depth were entered before the pause. */
  private resumeDepth: number;

  constructor(place: readonly number[] = []) {
    this.path = [...place];
    this.resumeDepth = place.length;
  }

  /** Where the search stopped. */
  get place(): number[] {
    return this.path.slice(0, this.resumeDepth);
  }

  /** Call first at each node. If it returns false, return false all the way up. */
  enter(depth: number): boolean {
    if (depth < this.resumeDepth) return true;
    this.resumeDepth = this.fuel > 0 ? 0 : depth;
    return this.fuel-- > 0;
  }

  /** Charges for work. The way back down is free, so that every stretch gets further than the last. */
  spend(rows: number): void {
    if (this.resumeDepth === 0) this.fuel -= rows;
  }

  /** Takes over from a kernel that walked on from the node at `depth`, and stopped at `resumeDepth`, or 0 at the end. */
  follow(depth: number, path: Int32Array, resumeDepth: number, fuel: number): void {
    for (let at = depth; at < resumeDepth; at++) this.path[at] = path[at];
    this.resumeDepth = resumeDepth;
    this.fuel = fuel;
  }

  /** Call before each branch, in the same order every time. False for one that was finished before the pause. */
  takes(depth: number, branch: number): boolean {
    if (depth < this.resumeDepth) return branch === this.path[depth];
    this.path[depth] = branch;
    return true;
  }
}
