/**
 * Yields `read(item)` for each item in order, keeping later reads in flight so that S3's latency is paid once.
 * Reads in flight weigh at most `capacity` together, except that one is always allowed.
 */
export async function* readAhead<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result>,
  capacity: number,
  weigh: (item: Item) => number = () => 1,
): AsyncGenerator<Result> {
  const inFlight: Promise<Result>[] = [];
  let started = 0;
  let weight = 0;
  for (const item of items) {
    while (started < items.length && (inFlight.length === 0 || weight + weigh(items[started]) <= capacity)) {
      const reading = read(items[started]);
      // A later read may fail first; its error surfaces when its turn comes.
      reading.catch(() => undefined);
      inFlight.push(reading);
      weight += weigh(items[started++]);
    }
    yield await (inFlight.shift() as Promise<Result>);
    weight -= weigh(item);
  }
}

export async function collect<T>(values: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const value of values) all.push(value);
  return all;
}
