/**
 * The number that stands for a text in kernels, caches and table keys: a 52-bit hash, so it is the same in
 * every document and thread, and no user's text ever reaches generated code.
 */
export function textCode(text: string): number {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    low = Math.imul(low ^ unit, 0x01000193);
    high = Math.imul(high ^ unit ^ (low >>> 15), 0x85ebca6b);
  }
  // The leading bit keeps codes clear of any number that a parameter would take.
  return 2 ** 52 + (high >>> 12) * 2 ** 32 + (low >>> 0);
}
