/**
 * Given each item's old position, in the new order, tells the fewest items that must have moved: those outside a
 * longest increasing run. Returns their old positions.
 */
export function movedPositions(positions: readonly number[]): Set<number> {
  const tails: number[] = [];
  const previous = new Map<number, number | undefined>();
  for (const position of positions) {
    let low = 0;
    let high = tails.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((tails[middle] as number) < position) low = middle + 1;
      else high = middle;
    }
    previous.set(position, tails[low - 1]);
    tails[low] = position;
  }
  const moved = new Set(positions);
  for (let kept = tails.at(-1); kept !== undefined; kept = previous.get(kept)) moved.delete(kept);
  return moved;
}
