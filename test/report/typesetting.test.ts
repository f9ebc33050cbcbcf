import { expect, test } from "vitest";
import { parseExpression } from "../../src/expression/parse.js";
import { texOf } from "../../src/report/maths/tex.js";
import { Typesetter } from "../../src/report/maths/typesetter.js";

const set = await Typesetter.load();

test.each([
  ["v^(K + (J + 1) / m)", "{v}^{K + ( J + 1 ) / m}"],
  ["a * b / c / d", String.raw`a \cdot \dfrac{b}{c \cdot d}`],
  ["v^(a / b * c)", String.raw`{v}^{( a / b ) \cdot c}`],
  ["a - (b - c)", "a - ( b - c )"],
  ["a - -b", "a - ( {-b} )"],
  ["(-2)^2", "{( {-2} )}^{2}"],
  ["(a^b)^c", "{( {a}^{b} )}^{c}"],
  ["1e-7^2", String.raw`{( 1\times 10^{-7} )}^{2}`],
  ["100000 * 3%", String.raw`100{,}000 \cdot 3\%`],
  ["floor(T) <= sum_assured", String.raw`\lfloor T \rfloor \le \text{sum\_assured}`],
  ["annuity_due(n, 12)", String.raw`\ddot{a}_{\angl{n}}^{(12)}`],
  ["a or b and c", String.raw`a \mathbin{\text{or}} ( b \mathbin{\text{and}} c )`],
  [
    "if a then 1 else if b then 2 else 3",
    String.raw`\begin{cases}1 & \text{if }a \\ 2 & \text{if }b \\ 3 & \text{otherwise}\end{cases}`,
  ],
])("%s keeps its meaning as TeX", (text, tex) => {
  expect(texOf(parseExpression(text))).toBe(tex);
  expect(set.tex(tex).markup).toMatch(/^<math/);
});

test("a text or a name is never read as TeX", () => {
  const { markup } = set.inline(parseExpression(String.raw`größe == "}\href{a}^~$&#_%<b>"`));
  expect(markup.replace(/<[^>]*>/g, "")).toBe(String.raw`größe=“}\href{a}^~$&amp;#_%&lt;b&gt;”`);
});

test.each([
  String.raw`\frac{1`,
  String.raw`\nosuch`,
  String.raw`\href{a.html}{x}`,
  String.raw`\def\a{\a}\a`,
  "<b>x</b>",
])("the notation %s is shown as written", (notation) => {
  expect(set.notation(notation).markup).toBe(
    `<code>${notation.replaceAll("<", "&#60;").replaceAll(">", "&#62;")}</code>`,
  );
});
