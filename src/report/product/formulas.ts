import { NOWHERE, type Syntax } from "../../expression/syntax.js";
import { type LookupTable, nodesOf } from "../../expression/tree.js";
import { counted, formatPercent } from "../../formats/figures.js";
import {
  formulasOf,
  type PremiumRule,
  type Product,
  type SinglePayment,
  type Stream,
  type Timing,
} from "../../product/product.js";
import { type Branch, branchesOf, nameTex } from "../maths/tex.js";
import type { Typesetter } from "../maths/typesetter.js";
import { note } from "../page/blocks.js";
import { type Content, type Html, html } from "../page/html.js";
import { exact } from "../page/numbers.js";

const ZERO: Syntax = { kind: "number", value: 0, ...NOWHERE };
const TIME: Syntax = { kind: "name", name: "t", ...NOWHERE };
const MOST_ENTRIES = 40;

const SECTION_NAMES = { benefits: "benefit", premiums: "premium", expenses: "expense" };
const TIMING_WORDS: Readonly<Record<Timing, string>> = {
  due: "in advance",
  immediate: "in arrear",
  continuous: "continuously",
  apportionable: "in advance, with a refund at death",
  complete: "in arrear, with a last payment at death",
};

/** Each flow's payment and discount, then the names that they use. `inputs` has each parameter's value. */
export function formulas(set: Typesetter, product: Product, inputs: ReadonlyMap<string, number | string>): Content {
  const { flows, definitions, premium, decrements } = product;
  const singles = flows.filter((flow) => flow.kind === "single");
  const [tex, hasStreams] = [(text: string): Html => set.tex(text), singles.length < flows.length];
  return [
    note(
      singles.length > 0 && [
        html`A single payment is worth ${tex("b_T \\, v_T")}, where ${tex("T")} is the time of death${singles.some(({ on }) => on !== "death") && " or exit"} in years from issue and ${tex("K = \\lfloor T \\rfloor")}`,
        singles.some(({ frequency }) => frequency) && html`; ${tex("J")} counts the whole periods lived in that year`,
        ". ",
      ],
      hasStreams &&
        html`A stream pays at the yearly rate ${tex("b_t")} at time ${tex("t")}, in policy year ${tex("k")} from 0.`,
    ),
    flows.map((flow) => {
      const { words, equations } = flow.kind === "single" ? singleOf(set, flow) : streamOf(set, flow, inputs);
      const heading = html`${flow.name} <span>${SECTION_NAMES[flow.section]}</span>`;
      return entry(heading, [words, flow.description !== undefined && ` ${flow.description}`], equations);
    }),
    premium && premiumOf(set, premium),
    definitions.length > 0 &&
      entry(
        "Definitions",
        undefined,
        definitions.map(({ name, syntax }) => set.equation(`{${nameTex(name)}}\\;{:=}\\;`, branchesOf(syntax))),
      ),
    tablesOf(product).map((lookup) =>
      entry(html`${lookup.name} <span>table</span>`, undefined, html`<p>${entriesOf(lookup)}</p>`),
    ),
    decrements.map(({ name, until }) =>
      entry(
        html`${name} <span>decrement</span>`,
        undefined,
        html`<p>Ends the policy, at any time${until && html` before ${set.inline(until.syntax)}`}.</p>`,
      ),
    ),
  ];
}

/** A list's entries, or else the size of the table. */
function entriesOf({ keys, values }: LookupTable): string {
  const isList = values.length <= MOST_ENTRIES && keys.every((key, at) => key.length === 1 && key[0] === at);
  return isList
    ? `For keys 0 to ${values.length - 1}: ${values.map(exact).join(", ")}`
    : counted(values.length, "entry", "entries");
}

function entry(heading: Content, words: Content, equations: Content): Html {
  return html`<div class="flow"><div><h3>${heading}</h3>${words !== undefined && note(words)}</div><div class="equations">${equations}</div></div>\n`;
}

function singleOf(set: Typesetter, flow: SinglePayment): { words: Content; equations: Html[] } {
  const { on, when, amount, discount, frequency } = flow;
  const always = branchesOf(amount.syntax);
  const payment: Branch[] = when ? [{ value: amount.syntax, condition: when.syntax }, { value: ZERO }] : always;
  return {
    words: [
      on === "death" ? "A single payment" : `A single payment on ${on}`,
      frequency && html`, with ${set.inline(frequency.syntax)} periods a year`,
      ".",
    ],
    equations: [set.equation("b_T =", payment), set.equation("v_T =", branchesOf(discount.syntax))],
  };
}

function streamOf(
  set: Typesetter,
  { perYear, timing: written, frequency, from, until, guaranteed }: Stream,
  inputs: ReadonlyMap<string, number | string>,
): { words: Content; equations: Html[] } {
  const timing = typeof written === "string" ? written : (inputs.get(written.parameter) as Timing);
  const [opens, closes] =
    timing === "immediate" || timing === "complete" ? (["<", "<="] as const) : (["<=", "<"] as const);
  const window: Syntax = {
    kind: "chain",
    operands: [from?.syntax, TIME, until?.syntax].filter((part) => part !== undefined),
    operators: [from && opens, until && closes].filter((operator) => operator !== undefined),
    ...NOWHERE,
  };
  const rate =
    from || until ? [{ value: perYear.syntax, condition: window }, { value: ZERO }] : branchesOf(perYear.syntax);
  const often = frequency ? html`${set.inline(frequency.syntax)} times a year ` : "yearly ";
  return {
    words: [
      html`Paid ${timing !== "continuous" && often}${TIMING_WORDS[timing]}, while in force`,
      guaranteed && html`; the first ${set.inline(guaranteed.syntax)} years are guaranteed`,
      ".",
    ],
    equations: [set.equation("b_t =", rate), html`<div class="equation">${set.tex("v_t = v^t")}</div>`],
  };
}

function premiumOf(set: Typesetter, rule: PremiumRule): Html {
  if (rule.kind === "formula")
    return entry("Premium", undefined, set.equation(`${nameTex("premium")} =`, branchesOf(rule.formula.syntax)));
  const lives = counted(rule.lives, "life", "lives");
  return entry(
    "Premium",
    undefined,
    html`<p>The least for a ${formatPercent(rule.noLoss)} chance of no loss on ${lives}.</p>`,
  );
}

function tablesOf(product: Product): LookupTable[] {
  const nodes = formulasOf(product).flatMap(({ tree }) => nodesOf(tree));
  return [...new Set(nodes.flatMap((node) => (node.kind === "lookup" ? node.table : [])))];
}
