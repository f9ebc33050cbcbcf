// The slow model's figures: reserves, premiums, paths and scenarios on top of `follow`, taken to a step of zero.
// Nothing in this folder shares code with src. Every date of a case must be a whole number of half months.
import { evaluate, isWhole } from "./expressions.js";
import { parameterOf, policyOf } from "./policy.js";
import { eventNames, follow, TERM } from "./steps.js";

const STEPS_A_YEAR = [24, 48, 72, 96];

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, one]) => [key, change(one, key)]));
const without = (object, names) => Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));
const weighted = (all, weights) =>
  mapValues(all[0], (_, key) => all.reduce((sum, one, at) => sum + weights[at] * one[key], 0));

/** The value at zero of the polynomial in the step through each step's figures. */
function extrapolated(figuresAt) {
  const weights = STEPS_A_YEAR.map((own) =>
    STEPS_A_YEAR.reduce((all, other) => (other === own ? all : (all * own) / (own - other)), 1),
  );
  return weighted(STEPS_A_YEAR.map(figuresAt), weights);
}

function atIssue(inputs) {
  const given = ["state", "time_in_state", ...Object.keys(inputs.product.accounts ?? {})];
  return { ...inputs, elapsed: 0, parameters: without(inputs.parameters, given) };
}

function root(epvAt) {
  let [last, next] = [0, 100];
  let [atLast, atNext] = [epvAt(last), epvAt(next)];
  for (let tries = 0; Math.abs(atNext) > 1e-6; tries++) {
    if (tries > 20) throw new Error("No premium balances this case.");
    [last, next] = [next, next - (atNext * (next - last)) / (atNext - atLast)];
    [atLast, atNext] = [atNext, epvAt(next)];
  }
  return next;
}

function reservesOf(inputs, perYear: number) {
  const { product } = inputs;
  const known = new Map();
  const remembered = (key, find) => (known.has(key) ? known : known.set(key, find())).get(key);
  return (name, time, state) => {
    const { basis, flows, from = 0, premium: rule } = product.reserves[name];
    const listed = (section) =>
      Object.fromEntries(Object.entries(product[section] ?? {}).filter(([flow]) => flows.includes(flow)));
    const sections = { benefits: listed("benefits"), expenses: listed("expenses"), premiums: listed("premiums") };
    const alone = { ...without(product, ["decrements", "ends_when"]), ...sections };
    const interest = typeof basis.interest === "number" ? basis.interest : { ...basis.interest, start: "issue" };
    // Between two ticks, the reserve is that just after the earlier one.
    const epvAt = (at, premium, inState) => {
      const own = atIssue({ ...inputs, product: alone, basis: { ...basis, interest }, premium, shocks: [] });
      const onTick = isWhole(at * perYear);
      const elapsed = (onTick ? Math.round(at * perYear) : Math.floor(at * perYear)) / perYear;
      return follow({ ...own, elapsed, parameters: { ...own.parameters, state: inState } }, perYear, undefined, !onTick)
        .epv;
    };
    if (time > TERM + 1e-9 || (from > 0 && time < from - 1e-9)) return 0;
    const balanced = Object.keys(sections.premiums).length && rule !== "charged";
    const premium = balanced ? remembered(name, () => root((trial) => epvAt(from, trial))) : inputs.premium;
    return remembered(`${name} ${time.toFixed(8)} ${state}`, () => epvAt(time, premium, state));
  };
}

/** Each path of a basis as a plain basis. `paths.rows` holds each path's columns. */
function plainBases(basis) {
  if (!basis.paths) return [basis];
  return basis.paths.rows.map((columns) => {
    const curve = (column, sign) => ({
      levels: columns[column].map((level, at) => [
        at / basis.paths.per_year,
        sign * Math.log(level / columns[column][0]),
      ]),
    });
    const indices = mapValues(basis.indices ?? {}, (form) => (form.level ? curve(form.level, 1) : form));
    return {
      ...basis,
      interest: basis.interest.deflator ? curve(basis.interest.deflator, -1) : basis.interest,
      indices,
    };
  });
}

/** The present value of each flow for a policy that leaves at the valuation date, or nothing if it cannot. */
function leaving(inputs, cause: string, reserveAt) {
  const { flows, states, exits, valueIn } = policyOf(inputs, reserveAt);
  const { elapsed, parameters } = inputs;
  const state = parameters.state ?? states[0];
  if (elapsed < 0 || !exits[state].some(({ events, until }) => events[0] === cause && elapsed < until))
    return undefined;
  const paid = { epv: 0 };
  for (const flow of flows.filter(({ on }) => on === cause)) {
    const names = eventNames(elapsed, flow.frequency, parameters.time_in_state ?? elapsed);
    const now = (expression) => valueIn(state, expression, names, names.T - 1e-8);
    paid[`flows.${flow.name}.epv`] = now(flow.when ?? true) ? now(flow.benefit ?? flow.amount) * now(flow.discount) : 0;
    paid.epv += flow.sign * paid[`flows.${flow.name}.epv`];
  }
  return { ...paid, "net cash in year 0": paid.epv };
}

function figuresOf(inputs) {
  const bases = plainBases(inputs.basis);
  const reserves = new Map(STEPS_A_YEAR.map((perYear) => [perYear, reservesOf(inputs, perYear)]));
  const onPaths = bases.map((basis) => {
    const figures = extrapolated((perYear) => follow({ ...inputs, basis }, perYear, reserves.get(perYear)));
    const variance = figures.second - figures.epv ** 2;
    const [cause, share] = Object.entries(inputs.exits ?? {})[0] ?? [];
    const paidAt = (perYear) => leaving({ ...inputs, basis }, cause, reserves.get(perYear));
    if (!cause || !paidAt(STEPS_A_YEAR[0])) return { ...figures, variance, square: figures.epv ** 2, staying: 1 };
    const paid = extrapolated(paidAt);
    const mixed = mapValues(figures, (figure, key) => (1 - share) * figure + share * (paid[key] ?? 0));
    return { ...mixed, variance: (1 - share) * variance, square: mixed.epv ** 2, staying: 1 - share };
  });
  const mean = weighted(
    onPaths,
    bases.map(() => 1 / bases.length),
  );
  for (const name of Object.keys(inputs.product.reserves ?? {})) {
    const reserve = (perYear) => reserves.get(perYear)(name, inputs.elapsed, inputs.parameters.state);
    mean[`reserves.${name}`] = mean.staying * extrapolated((perYear) => ({ reserve: reserve(perYear) })).reserve;
  }
  return { ...mean, variance: mean.variance + mean.square - mean.epv ** 2 };
}

/** A signed rate, such as `+1%`, as a number. */
const shiftIn = (change) => (typeof change === "string" ? evaluate(change, {}, undefined) : undefined);

function shocked(inputs, step) {
  const basis = { ...(step.basis ?? inputs.basis) };
  if (typeof step.interest === "object") basis.interest = step.interest;
  const before = (name) => ({ x: inputs.age, elapsed: inputs.elapsed })[name] ?? parameterOf(inputs, name);
  const parameters = mapValues(step.parameters ?? {}, (expression) => evaluate(expression, {}, before));
  const shock = { ...step, shift: shiftIn(step.interest), indexShifts: mapValues(step.indices ?? {}, shiftIn) };
  const shocks = [...(inputs.shocks ?? []), shock];
  return {
    ...inputs,
    basis,
    parameters: { ...inputs.parameters, ...parameters },
    shocks,
    exits: step.exits ?? inputs.exits,
  };
}

/** The figures of one policy, after each of a chain of scenario `steps`. An absent premium is solved. */
export function slowValue(product, basis, policy, steps = []) {
  let inputs = { product, basis, ...policy };
  inputs.premium ??= root((premium) => figuresOf({ ...atIssue(inputs), premium }).epv);
  const chain = [{ ...figuresOf(inputs), "premium.charged": inputs.premium }];
  for (const step of steps) {
    const after = shocked(inputs, step);
    const figures = { ...figuresOf(after), "premium.charged": inputs.premium };
    const leftOut = step.only === "adverse" && figures.epv < chain.at(-1).epv;
    chain.push(leftOut ? chain.at(-1) : figures);
    if (!leftOut) inputs = after;
  }
  return chain;
}
