/** Cuts a list into consecutive groups. `share` is how much of a group an item fills; a group takes at least one. */
export function groupsOf<Item>(items: readonly Item[], share: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  let filled = Number.POSITIVE_INFINITY;
  for (const item of items) {
    const size = share(item);
    // The slack lets n shares of 1/n fill one group despite rounding.
    if (filled + size > 1 + 1e-9) {
      groups.push([]);
      filled = 0;
    }
    groups[groups.length - 1].push(item);
    filled += size;
  }
  return groups;
}
