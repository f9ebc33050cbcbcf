// Expressions for the slow model, rewritten as JavaScript. `not` must be followed by a name, and `v^` by a name or a bracket.
const WORDS = new Map([
  ["if", ""],
  ["then", "?"],
  ["else", ":"],
  ["and", "&&"],
  ["or", "||"],
  ["not", "!"],
]);
const compiled = new Map();

function compile(text: string) {
  const source = text
    .replace(/([\d.]+)%/g, "($1 / 100)")
    .replace(/\bv\^(\w+)/g, "v^($1)")
    .replace(/"[^"]*"|\bv\^\(|\b([a-zA-Z]\w*)([[(]?)/g, (whole, name, bracket) => {
      if (whole === "v^(") return 'read("v", ';
      if (name === undefined) return whole;
      if (WORDS.has(name)) return WORDS.get(name) + bracket;
      if (bracket === "(") return `Math.${name}(`;
      return bracket ? `read("${name}", ` : `read("${name}")`;
    })
    .replaceAll("]", ")")
    .replaceAll("^", "**");
  return new Function("read", `return ${source}`);
}

/** `read(name, ...keys)` gives each name that is not among `names`. */
export function evaluate(expression, names, read) {
  if (typeof expression !== "string") return expression;
  if (!compiled.has(expression)) compiled.set(expression, compile(expression));
  return compiled.get(expression)((name, ...keys) =>
    !keys.length && name in names ? names[name] : read(name, ...keys),
  );
}

/** Rounds down, where a number within 1e-9 of a whole one is on it. */
export const whole = (number: number) => Math.floor(number + 1e-9);
export const isWhole = (number: number) => Math.abs(number - Math.round(number)) < 1e-9;
