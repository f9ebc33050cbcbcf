const LONGEST_QUOTE = 60;

/** A user's text between backticks, on one line, and cut short if it is long. */
export function backticked(text: string): string {
  const start = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return `\`${start.replace(/[\r\n]+/g, " ")}\``;
}

/** A path's last part. Its folders are left out, since they would make an output differ between machines. */
export function fileName(path: string): string {
  return path.replace(/^.*[\\/]/s, "");
}

/** `at least 1` and `at most 40`, for whichever bounds there are. */
export function boundsOf({ min, max }: { readonly min?: number; readonly max?: number }): string[] {
  return [...(min === undefined ? [] : [`at least ${min}`]), ...(max === undefined ? [] : [`at most ${max}`])];
}

/** The singular or the plural, to suit `count`. */
export function nounFor(count: number, singular: string, plural = `${singular}s`): string {
  return count === 1 ? singular : plural;
}

/** A number for a message, without the noise of binary fractions. */
export function shown(value: number): string {
  return String(Number(value.toPrecision(12)));
}
