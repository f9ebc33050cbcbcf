import fc from "fast-check";
import { ts } from "ts-morph";
import { expect, test } from "vitest";
import { wrapped } from "../../src/emit/line-breaks.js";
import { tidied } from "../../src/emit/tidy.js";

const tidy = (source) =>
  wrapped(
    ts,
    tidied(ts, source, () => undefined),
  );
const run = (source, ...args) => new Function(`return ${source}`)()(...args);

test("a variable that nothing reads goes, but not a check that was made for it", () => {
  const source = `(p, check) => { let a = 0, b = 0, c = 0; a = p[0]; b = a * 2; if (p[1] > 0) { b += 1; }
    const d = check(p[1]), e = p[2]; c = b = e; return c; }`;
  expect(tidy(source)).toBe(
    "(p, check) => {\n  let c = 0;\n  check(p[1]);\n  const e = p[2];\n  c = e;\n  return c;\n}",
  );
});

test("an `else` stays with its own `if`", () => {
  const source =
    "(a, b) => { let x = 0; if (a) { if (b) x = 1; } else { x = 2; } if (b) { if (a) x += 10; else x += 20; } return x; }";
  const cases = [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ];
  expect(cases.map((args) => run(tidy(source), ...args))).toEqual([2, 22, 0, 11]);
});

test("fewer brackets and shorter lines leave every bit of a figure as it was", () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 6, depthSize: "large" },
      fc.constantFrom("a", "b", "0.1", "(-3)"),
      tie("expression").map((a) => `(-${a})`),
      ...["+", "-", "*", "/", "<", "&&"].map((sign) =>
        fc.tuple(tie("expression"), tie("expression")).map(([a, b]) => `(${a} ${sign} ${b})`),
      ),
    ),
  }));
  const property = fc.property(expression, (body) => {
    const source = `(a, b) => ${body}`;
    expect(run(tidy(source), 0.7, 1.3)).toBe(run(source, 0.7, 1.3));
    expect(
      Math.max(
        ...tidy(source)
          .split("\n")
          .map(({ length }) => length),
      ),
    ).toBeLessThanOrEqual(120);
  });
  fc.assert(property, { seed: 12, numRuns: 60 });
});
