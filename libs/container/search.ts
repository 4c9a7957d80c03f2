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
