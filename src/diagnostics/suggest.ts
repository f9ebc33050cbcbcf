const MOST_NAMES_LISTED = 12;

/** The known name that `name` is most likely a misspelling of, if any is close. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= least) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    // Any one-letter name is one edit from any other, which suggests nothing.
    if (distance < least && distance < name.length) [best, least] = [candidate, distance];
  }
  return best;
}

/** A hint for a misspelling, if any known name is close. */
export function didYouMean(name: string, known: Iterable<string>): string | undefined {
  const match = nearest(name, known);
  return match === undefined ? undefined : `Did you mean \`${match}\`?`;
}

/** A hint for an unknown name: the nearest known one, or else a list of the `plural` that there are. */
export function suggest(name: string, known: Iterable<string>, plural: string): string {
  const names = [...known];
  const hint = didYouMean(name, names);
  if (hint !== undefined) return hint;
  if (names.length === 0) return `There are no ${plural}.`;
  const more = names.length > MOST_NAMES_LISTED ? ` and ${names.length - MOST_NAMES_LISTED} more` : "";
  return `The ${plural} are ${names.slice(0, MOST_NAMES_LISTED).join(", ")}${more}.`;
}

/** Insertions, deletions, substitutions and swaps of neighbours each count as one edit. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
