/**
 * The last of `count` places at which `holds` is true, given that it is true for a first run of them only; -1 if for
 * none.
 */
export function lastWhere(count: number, holds: (place: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The last item of which `holds` is true, given that it is true of a first run only; the first item if of none. */
export function lastOrFirst<Item>(items: readonly Item[], holds: (item: Item) => boolean): Item {
  const place = lastWhere(items.length, (n) => holds(items[n]));
  return items[Math.max(0, place)];
}
