let linked = 0;

/** Gives the value of generated `source`, which may name only `uses`. No text of a user's may be in it. */
export function link(source: string, uses: Readonly<Record<string, unknown>>): unknown {
  // Functions with the same text would share one optimised body, which could then inline nothing that they call.
  const body = `"use strict"; /* ${linked++} */ const { ${Object.keys(uses)} } = uses; return ${source};`;
  return new Function("uses", body)(uses);
}
