const SIGNIFICANT_DIGITS = 7;

/** Seven significant digits, and never fewer than two decimals. A whole number has none. */
export function formatFigure(figure: number): string {
  const size = Math.abs(figure);
  if (size !== 0 && (size < 1e-5 || size >= 1e15)) return figure.toExponential(SIGNIFICANT_DIGITS - 1);
  if (Number.isInteger(figure)) return formatFixed(figure, 0);
  const exponent = Number(size.toExponential(SIGNIFICANT_DIGITS - 1).split("e")[1]);
  return formatFixed(figure, Math.max(2, SIGNIFICANT_DIGITS - 1 - exponent));
}

/** Thousands are grouped by hand, since `Intl` is slow to start and differs between machines. */
export function formatFixed(figure: number, decimals: number): string {
  const digits = Math.abs(figure).toFixed(decimals);
  const sign = figure < 0 && /[1-9]/.test(digits) ? "-" : "";
  return sign + digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** 0.995 is `99.5%`. Without `decimals`, it has as many as it needs. */
export function formatPercent(share: number, decimals?: number): string {
  const percent = share * 100;
  return `${decimals === undefined ? Number(percent.toPrecision(12)) : formatFixed(percent, decimals)}%`;
}

/** `1 row`, `2,000 rows`. */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatFixed(count, 0)} ${count === 1 ? singular : plural}`;
}

/** Two decimals, or six and more for a policy of small amounts, such as a textbook's benefit of 1. */
export function moneyDecimals(largest: number): number {
  return largest > 0 && largest < 100 ? Math.min(12, Math.max(6, 4 - Math.floor(Math.log10(largest)))) : 2;
}
