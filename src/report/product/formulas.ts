import { NOWHERE, type Syntax } from "../../expression/syntax.js";
import type { Formula, LookupTable } from "../../expression/tree.js";
import { counted, formatPercent } from "../../formats/figures.js";
import {
  type DatedPayment,
  type DeclaredAccount,
  type DeclaredReserve,
  type Flow,
  type PremiumRule,
  type Product,
  type ProductDecrement,
  type SinglePayment,
  type Stream,
  type Timing,
  tablesOf,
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
  const { flows, definitions, premium, decrements, indices = [], accounts = [], endsWhen, reserves = [] } = product;
  return [
    notationOf(set, product),
    statesOf(set, product),
    flows.map((flow) => {
      const { words, equations } = flowOf(set, flow, inputs);
      const heading = html`${flow.name} <span>${SECTION_NAMES[flow.section]}</span>`;
      return entry(heading, [words, flow.description !== undefined && ` ${flow.description}`], equations);
    }),
    premium && premiumOf(set, premium),
    accounts.map((account) => accountOf(set, account)),
    endsWhen &&
      sentence(
        "Early end",
        html`The policy ends without value after the first step at which ${set.inline(endsWhen.syntax)}.`,
      ),
    reserves.map((reserve) => reserveOf(set, reserve)),
    definitions.length > 0 &&
      entry(
        "Definitions",
        undefined,
        definitions.map(({ name, syntax }) => set.equation(`{${nameTex(name)}}\\;{:=}\\;`, branchesOf(syntax))),
      ),
    tablesOf(product).map((lookup) => sentence(html`${lookup.name} <span>table</span>`, entriesOf(lookup))),
    indices.map(({ name }) =>
      sentence(html`${name} <span>index</span>`, "A level that the basis gives, which is 1 at the valuation date."),
    ),
    decrements.map((decrement) => decrementOf(set, decrement)),
  ];
}

/** What the symbols in the flows' equations stand for. */
function notationOf(set: Typesetter, { flows, lives, states }: Product): Content {
  const tex = (text: string): Html => set.tex(text);
  const has = (kind: Flow["kind"]): boolean => flows.some((flow) => flow.kind === kind);
  const singles = flows.filter((flow) => flow.kind === "single");
  const event = lives || states ? "its event" : singles.some(({ on }) => on !== "death") ? "death or exit" : "death";
  return note(
    singles.length > 0 && [
      html`A single payment is worth ${tex("b_T \\, v_T")}, where ${tex("T")} is the time of ${event} in years from issue and ${tex("K = \\lfloor T \\rfloor")}`,
      singles.some(({ frequency }) => frequency) && html`; ${tex("J")} counts the whole periods lived in that year`,
      ". ",
    ],
    has("dated") &&
      html`A payment at a date is the sum ${tex("b_t")} at time ${tex("t")}, in policy year ${tex("k")} from 0. `,
    has("stream") &&
      html`A stream pays at the yearly rate ${tex("b_t")} at time ${tex("t")}, in policy year ${tex("k")} from 0.`,
  );
}

function statesOf(set: Typesetter, { lives, states }: Product): Content {
  const before = "In a single payment, that is just before its event.";
  if (states) {
    const names = states.map(({ name }) => name);
    const words = `${names.join(", ")}. The policy is issued in ${names[0]}, and a state's name means that it is in that state. ${before}`;
    return sentence("States", words);
  }
  if (!lives) return undefined;
  const [first, second] = lives;
  const words = `${first.name} is the policy's own life, and ${second.name} the second. A life's name means that it is alive. ${before}`;
  if (second.fixed.length === 0) return sentence("Lives", words);
  return entry(
    "Lives",
    words,
    second.fixed.map(({ name, formula }) =>
      set.equation(`${nameTex(`${second.name}_${name}`)} =`, branchesOf(formula.syntax)),
    ),
  );
}

function accountOf(set: Typesetter, { name, frequency, initial, next }: DeclaredAccount): Html {
  const step = frequency === 1 ? "1" : `1/${frequency}`;
  return entry(
    html`${name} <span>account</span>`,
    frequency === 1 ? "Steps once a year." : `Steps ${frequency} times a year.`,
    [
      set.equation(`${nameTex(name)}[0] =`, branchesOf(initial?.syntax ?? ZERO)),
      set.equation(`${nameTex(name)}[t + ${step}] =`, branchesOf(next.syntax)),
    ],
  );
}

function reserveOf(set: Typesetter, { name, basis, flows, from, premium }: DeclaredReserve): Html {
  return sentence(html`${name} <span>reserve</span>`, [
    `The value of what is still to come of ${flows.join(", ")}, on the basis ${basis.name} and without decrements`,
    premium === "charged" && ", at the premium charged",
    from && html`; it is 0 until time ${set.inline(from.syntax)}, when its own premium balances them`,
    ".",
  ]);
}

function decrementOf(set: Typesetter, { name, until, while: condition, scale }: ProductDecrement): Html {
  return sentence(html`${name} <span>decrement</span>`, [
    "Ends the policy, at any time",
    until && html` before ${set.inline(until.syntax)}`,
    condition && html`, while ${set.inline(condition.syntax)}`,
    ".",
    scale && html` The basis's rate is multiplied by ${set.inline(scale.syntax)}.`,
  ]);
}

/** A list's entries, or else the size of the table. */
function entriesOf({ keys, values, bands }: LookupTable): string {
  const isList = !bands && values.length <= MOST_ENTRIES && keys.every((key, at) => key.length === 1 && key[0] === at);
  return isList
    ? `For keys 0 to ${values.length - 1}: ${values.map(exact).join(", ")}`
    : counted(values.length, "entry", "entries");
}

function entry(heading: Content, words: Content, equations: Content): Html {
  return html`<div class="flow"><div><h3>${heading}</h3>${words !== undefined && note(words)}</div><div class="equations">${equations}</div></div>\n`;
}

function sentence(heading: Content, words: Content): Html {
  return entry(heading, undefined, html`<p>${words}</p>`);
}

interface FlowEntry {
  readonly words: Content;
  readonly equations: Html[];
}

function flowOf(set: Typesetter, flow: Flow, inputs: ReadonlyMap<string, number | string>): FlowEntry {
  if (flow.kind === "single") return singleOf(set, flow);
  return flow.kind === "dated" ? datedOf(set, flow) : streamOf(set, flow, inputs);
}

/** A sum, or nothing where its condition fails. */
function paymentOf(amount: Formula, condition: Formula | undefined): Branch[] {
  return condition
    ? [{ value: amount.syntax, condition: condition.syntax }, { value: ZERO }]
    : branchesOf(amount.syntax);
}

function datedOf(set: Typesetter, { at, amount, while: condition }: DatedPayment): FlowEntry {
  return {
    words: html`Paid at time ${set.inline(at.syntax)}, if in force.`,
    equations: [set.equation("b_t =", paymentOf(amount, condition)), discountFromDate(set)],
  };
}

function discountFromDate(set: Typesetter): Html {
  return html`<div class="equation">${set.tex("v_t = v^t")}</div>`;
}

function singleOf(set: Typesetter, flow: SinglePayment): FlowEntry {
  const { on, when, amount, discount, frequency } = flow;
  return {
    words: [
      on === "death" ? "A single payment" : `A single payment on ${on}`,
      frequency && html`, with ${set.inline(frequency.syntax)} periods a year`,
      ".",
    ],
    equations: [set.equation("b_T =", paymentOf(amount, when)), set.equation("v_T =", branchesOf(discount.syntax))],
  };
}

function streamOf(
  set: Typesetter,
  { perYear, timing: written, frequency, from, until, guaranteed, while: condition }: Stream,
  inputs: ReadonlyMap<string, number | string>,
): FlowEntry {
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
      condition && html` and ${set.inline(condition.syntax)}`,
      guaranteed && html`; the first ${set.inline(guaranteed.syntax)} years are guaranteed`,
      ".",
    ],
    equations: [set.equation("b_t =", rate), discountFromDate(set)],
  };
}

function premiumOf(set: Typesetter, rule: PremiumRule): Html {
  if (rule.kind === "formula")
    return entry("Premium", undefined, set.equation(`${nameTex("premium")} =`, branchesOf(rule.formula.syntax)));
  const lives = counted(rule.lives, "life", "lives");
  return sentence("Premium", `The least for a ${formatPercent(rule.noLoss)} chance of no loss on ${lives}.`);
}
