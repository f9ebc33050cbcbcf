const NUMBER = /^([+-]?)(\d+(?:_\d+)*(?:\.(?:\d+(?:_\d+)*)?)?|\.\d+(?:_\d+)*)(?:[eE]([+-]?\d{1,4}))?(\s?%)?$/;

/** Reads a number as the language writes it: `12`, `-2`, `1e-3`, `100_000`, `5%`, `+1%`. */
export function parseNumber(text: string): number | undefined {
  const match = NUMBER.exec(text.trim());
  if (!match) return undefined;
  const [, sign, digits, exponent = "0", percent] = match;
  // Moving the point, rather than dividing, makes 0.7% the very same number as 0.007.
  const value = Number(`${sign}${digits.replace(/_/g, "")}e${Number(exponent) - (percent ? 2 : 0)}`);
  return Number.isFinite(value) ? value : undefined;
}

/** Half a unit of the last digit written: 0.005 for `0.50`, 0.05 for `0.5`. */
export function precisionOf(text: string): number | undefined {
  const match = NUMBER.exec(text.trim());
  if (!match) return undefined;
  const [, , digits, exponent = "0", percent] = match;
  const decimals = digits.replace(/_/g, "").split(".")[1]?.length ?? 0;
  return Number(`5e${Number(exponent) - decimals - 1 - (percent ? 2 : 0)}`);
}
