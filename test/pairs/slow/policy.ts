// One policy for the slow model: what each name means, and the moves out of each state.
import { chosen, force, growth, lookUp, yearly } from "./assumptions.js";
import { evaluate, whole } from "./expressions.js";

const bare = (declared) => (typeof declared === "object" ? declared?.default : declared);

/** The value of a parameter: the policy's, else the basis's, else the product's default. */
export function parameterOf({ product, basis, parameters }, name: string) {
  return parameters[name] ?? bare(basis.parameters?.[name]) ?? bare(product.parameters?.[name]);
}

/** `shocks` are the steps of a scenario that change rates. `reserveAt(name, time, state)` gives a reserve. */
export function policyOf(inputs, reserveAt) {
  const { product, basis, age, elapsed, year, premium, parameters, shocks = [] } = inputs;
  const builtIn = { x: age, elapsed, premium, product: product.product, year: Math.floor(year) };
  const shiftOf = (pick) => shocks.reduce((sum, shock) => sum + (pick(shock) ?? 0), 0);
  const shocksAt = (t) => shocks.filter(({ years = Infinity }) => t - elapsed <= years + 1e-9);
  const multipleAt = (t, pick) => shocksAt(t).reduce((all, shock) => all * (pick(shock) ?? 1), 1);

  const levels = Object.fromEntries(["v", ...(product.indices ?? [])].map((name) => [name, new Map()]));

  function levelAt(name, t) {
    if (name === "v")
      return (
        1 /
        growth(
          chosen(basis.interest, read),
          shiftOf((shock) => shock.shift),
          elapsed,
          t,
        )
      );
    const shift = t > elapsed ? shiftOf((shock) => shock.indexShifts?.[name]) : 0;
    return growth(chosen(basis.indices[name], read), shift, elapsed, t);
  }

  function read(name, ...keys) {
    if (name in levels) {
      if (!levels[name].has(keys[0])) levels[name].set(keys[0], levelAt(name, keys[0]));
      return levels[name].get(keys[0]);
    }
    if (name in accounts) return accountAt(name, whole(keys[0] * frequencyOf(name)));
    if (keys.length) return lookUp(basis.tables?.[name] ?? product.tables[name], keys);
    return builtIn[name] ?? parameterOf(inputs, name);
  }

  const accounts = product.accounts ?? {};
  const frequencyOf = (name) => accounts[name].frequency ?? 1;
  const givenStep = (name) => (elapsed >= 0 && name in parameters ? whole(elapsed * frequencyOf(name)) : undefined);
  const stepped = new Map();

  function accountAt(name, step) {
    if (step <= givenStep(name)) return parameters[name];
    if (step <= 0) return evaluate(accounts[name].initial ?? 0, {}, read);
    const key = `${name} ${step}`;
    if (!stepped.has(key)) {
      const t = (step - 1) / frequencyOf(name);
      const isPastIndex = (other, time) => name in parameters && product.indices?.includes(other) && time < elapsed;
      const inStep = (other, time = other in accounts ? t : undefined, ...keys) => {
        if (time === undefined) return read(other);
        return isPastIndex(other, time) ? 1 : read(other, time, ...keys);
      };
      stepped.set(key, evaluate(accounts[name].next, { t, k: whole(t) }, inStep));
    }
    return stepped.get(key);
  }

  /** An expression's value in `state`, where a bare account is read at `accountTime`. */
  function valueIn(state, expression, names, accountTime = names.t) {
    return evaluate(expression, names, (name, ...keys) => {
      if (product.lives?.includes(name)) return state === "both" || state === name;
      if (product.states?.includes(name)) return state === name;
      if (product.reserves?.[name]) return reserveAt(name, keys[0], state);
      return name in accounts && !keys.length ? read(name, accountTime) : read(name, ...keys);
    });
  }

  const first = { x: age, year, read };
  const readSecond = (name, ...keys) => {
    if (keys.length || name in builtIn) return read(name, ...keys);
    return parameters[`spouse_${name}`] ?? bare(basis.parameters?.[name]);
  };
  const lives = { member: first, spouse: { x: parameters.spouse_age, year, read: readSecond } };

  function deathForce(form, life, t, inState, state) {
    const multiple = multipleAt(t, (shock) => (shock.mortality ?? 1) * (shock.transitions?.[state]?.death ?? 1));
    return force(form, life, t, inState, multiple) + shocksAt(t).reduce((sum, { extra = 0 }) => sum + extra, 0);
  }

  /** Each move has its target, the events that it is, and a `force` or a `chance` at the end of each period. */
  function movesFrom(state) {
    if (product.lives) {
      const death = (name, to, order) => ({
        to,
        events: [`death of ${name}`, order],
        force: (t) => deathForce(basis.mortality, lives[name], t, 0, state),
      });
      if (state !== "both") return [death(state, "dead", "last death")];
      return [death("member", "spouse", "first death"), death("spouse", "member", "first death")];
    }
    const { death = basis.mortality, ...others } = (product.states && basis.transitions[state]) ?? {};
    const moves = [...Object.entries(others).filter(([to]) => product.states.includes(to)), ["death", death]];
    return moves.map(([to, form]) => {
      const multiple = (t) =>
        multipleAt(
          t,
          (shock) => (shock.transitions?.[state]?.[to] ?? 1) * (to === "death" ? (shock.mortality ?? 1) : 1),
        );
      const move = { to: to === "death" ? "dead" : to, events: [to] };
      if (form.probability) {
        const chance = (t) => multiple(t) * yearly(form.probability, { k: Math.ceil(t - 1e-9) - 1 }, read);
        return { ...move, frequency: form.frequency ?? 1, chance };
      }
      if (to === "death") return { ...move, force: (t, inState) => deathForce(form, first, t, inState, state) };
      return { ...move, force: (t, inState) => force(form, first, t, inState, multiple(t)) };
    });
  }

  function exitsFrom(state) {
    const acting = Object.entries(product.decrements ?? {}).filter(([, exit]) =>
      valueIn(state, exit.while ?? true, {}),
    );
    return acting.map(([name, { until = Infinity, scale = 1 }]) => {
      const { rate, frequency } = chosen(basis.decrements[name], read);
      const rateAt = (t) => {
        if (t > evaluate(until, {}, read) - 1e-9) return 0;
        const start = frequency ? t - 1 / frequency : t;
        const names = { t: start, k: whole(start) };
        const multiple = multipleAt(t, (shock) => shock.decrements?.[name]) * valueIn(state, scale, names);
        return Math.min(1, multiple * yearly(rate, names, read));
      };
      const exit = { to: "gone", events: [name], until: evaluate(until, {}, read) };
      if (frequency) return { ...exit, frequency, chance: (t) => 1 - (1 - rateAt(t)) ** (1 / frequency) };
      return { ...exit, force: (t) => -Math.log(1 - rateAt(t)) };
    });
  }

  const flows = ["benefits", "expenses", "premiums"].flatMap((section) =>
    Object.entries(product[section] ?? {}).map(([name, flow]) => {
      const fixed = ["at", "from", "until", "guaranteed"].filter((key) => key in flow);
      const times = Object.fromEntries(fixed.map((key) => [key, evaluate(flow[key], {}, read)]));
      return { name, sign: section === "premiums" ? -1 : 1, from: 0, ...flow, ...times };
    }),
  );
  const states = product.lives ? ["both", ...product.lives] : (product.states ?? ["alive"]);
  const byState = (find) => Object.fromEntries(states.map((state) => [state, find(state)]));
  const accountSteps = Object.keys(accounts).map(frequencyOf);
  return { flows, states, moves: byState(movesFrom), exits: byState(exitsFrom), accountSteps, read, valueIn };
}
