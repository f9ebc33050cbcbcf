let linked = 0;

/** Gives the value of generated `source`, which may name only `uses` and what `preamble` declares. No text of a user's may be in it. */
export function link(source: string, uses: Readonly<Record<string, unknown>>, preamble = ""): unknown {
  // Functions with the same text would share one optimised body, which could then inline nothing that they call.
  const body = `"use strict"; /* ${linked++} */ const { ${Object.keys(uses)} } = uses; ${preamble}\nreturn ${source};`;
  return new Function("uses", body)(uses);
}
