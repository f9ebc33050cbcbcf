/** For each period, the total of its figure and all later ones. */
export function totalsToCome(figures: readonly number[]): number[] {
  const totals = [...figures];
  for (let at = totals.length - 2; at >= 0; at--) totals[at] += totals[at + 1];
  return totals;
}

/** How many periods are left without the last ones, which together hold no more than `share` of the figures' size. */
export function periodsThatMatter(figures: readonly number[], share: number): number {
  const sizes = totalsToCome(figures.map(Math.abs));
  return sizes.findLastIndex((size) => size > share * sizes[0]) + 1;
}
