// The slow model's valuation. Policies are followed in equal steps, as groups with the same state, time of entry and
// vested guarantees (a bit for each flow). A group holds its chance, each flow's sum and the total's sums of powers. At most one move is made in
// a step, at its middle, so the error is a power series in the step.
import { isWhole, whole } from "./expressions.js";
import { policyOf } from "./policy.js";

/** Every payment of a case is decided by this policy time. */
export const TERM = 3;
const ENDED = ["dead", "gone"];

/** What a single payment's expressions read, for an event at `t` or just before it. */
export function eventNames(t: number, frequency = 1, inState = 0) {
  const T = Math.max(0, t - 1e-11);
  return { T, K: Math.floor(T), J: Math.floor(frequency * (T % 1)), time_in_state: inState - 1e-11 };
}

/** `afterInstant` leaves out the payments dated at the valuation date. */
export function follow(inputs, perYear: number, reserveAt, afterInstant = false) {
  const { product, elapsed, parameters } = inputs;
  const { flows, states, moves, exits, accountSteps, read, valueIn } = policyOf(inputs, reserveAt);
  const forceReadsTimeInState = JSON.stringify([inputs.basis.transitions]).includes("time_in_state");
  const readsTimeInState = forceReadsTimeInState || JSON.stringify(product).includes("time_in_state");
  const start = Math.round(Math.max(elapsed, 0) * perYear);
  const occupancy = [];
  const cash = new Array(TERM + 2).fill(0);
  const groups = [];

  /** Adds a share of `group` to the one among `arrivals` that has this state and these guarantees. */
  function add(arrivals, group, share, state, entry, vested) {
    let target = arrivals.find((other) => other.state === state && other.vested === vested);
    if (!target) {
      target = { state, entry, vested, powers: [0, 0, 0, 0], sums: flows.map(() => 0) };
      arrivals.push(target);
    }
    for (let at = 0; at < 4; at++) target.powers[at] += share * group.powers[at];
    for (let at = 0; at < flows.length; at++) target.sums[at] += share * group.sums[at];
  }

  /** A payment that is `closing` belongs to the year that ends on its date. */
  function pay(group, share, place, amount, time, closing) {
    const worth = amount * read("v", time);
    cash[whole(time - elapsed - (closing ? 1e-6 : 0))] += flows[place].sign * share * group.powers[0] * amount;
    const [chance, first, second, third] = group.powers;
    const z = flows[place].sign * worth;
    group.sums[place] += chance * worth;
    group.powers = [
      chance,
      first + z * chance,
      second + z * (2 * first + z * chance),
      third + z * (3 * second + z * (3 * first + z * chance)),
    ];
  }

  function move(arrivals, group, share, { to, events }, tick) {
    if (share === 0) return;
    const movers = { powers: group.powers, sums: group.sums.slice() };
    for (const [place, flow] of flows.entries()) {
      if (!flow.discount || !events.includes(flow.on ?? "death")) continue;
      const names = eventNames(tick / perYear, flow.frequency, (tick - group.entry) / perYear);
      const now = (expression) => valueIn(group.state, expression, names, names.T - 1e-8);
      if (now(flow.when ?? true))
        pay(movers, share, place, now(flow.benefit ?? flow.amount), now(flow.discount.slice(2)), true);
    }
    add(arrivals, movers, share, to, tick, to === "gone" ? 0 : group.vested);
  }

  /** Shares out every group in force by `sharesOf(group)`, a list of `[move, share]`. */
  function split(tick, sharesOf) {
    const arrivals = [];
    for (const group of groups) {
      if (ENDED.includes(group.state)) continue;
      let left = 1;
      for (const [made, share] of sharesOf(group)) {
        move(arrivals, group, share, made, tick);
        left -= share;
      }
      for (let at = 0; at < 4; at++) group.powers[at] *= left;
      for (let at = 0; at < flows.length; at++) group.sums[at] *= left;
    }
    for (const group of arrivals) {
      if (readsTimeInState && !ENDED.includes(group.state)) groups.push(group);
      else add(groups, group, 1, group.state, tick, group.vested);
    }
  }

  // The 1e-13 keeps rounding from making `t - time_in_state` less than the time of entry.
  const namesAt = (group, tick, k = whole(tick / perYear)) => ({
    t: tick / perYear + 1e-13,
    k,
    time_in_state: (tick - group.entry) / perYear,
  });
  const holds = (group, flow, names) => !ENDED.includes(group.state) && valueIn(group.state, flow.while ?? true, names);

  /** Pays `length` years of a stream, for the period that starts at `periodStart`. */
  function payStream(place, tick, periodStart, length) {
    const flow = flows[place];
    if (periodStart < flow.from - 1e-9 || periodStart > flow.until - 1e-9) return;
    const guaranteed = periodStart < flow.from + flow.guaranteed - 1e-9;
    for (const group of groups) {
      const names = namesAt(group, tick, whole(periodStart));
      if (!(guaranteed && group.vested & (1 << place)) && !holds(group, flow, names)) continue;
      pay(group, 1, place, valueIn(group.state, flow.per_year, names) * length, names.t, flow.timing === "immediate");
    }
  }

  function takeInstant(tick) {
    const t = tick / perYear;
    const due = (all) =>
      all.filter(({ frequency }) => frequency && isWhole(t * frequency)).map((made) => [made, made.chance(t)]);
    if (tick > start && isWhole(12 * t)) {
      split(tick, ({ state }) => due(moves[state]));
      for (const name of Object.keys(product.decrements ?? {})) {
        split(tick, ({ state }) => due(exits[state].filter(({ events }) => events[0] === name)));
      }
      const stepped = accountSteps.some((frequency) => isWhole(t * frequency));
      if (product.ends_when && stepped && valueIn("", product.ends_when, { t, k: whole(t) }))
        split(tick, () => [[{ to: "gone", events: [] }, 1]]);
    }
    const chanceOf = (state) => groups.reduce((sum, group) => sum + (group.state === state ? group.powers[0] : 0), 0);
    if (tick % perYear === start % perYear)
      occupancy.push(Object.fromEntries(states.map((state) => [state, chanceOf(state)])));
    for (const [place, flow] of flows.entries()) {
      for (const group of [flow.from, flow.at].some((time) => Math.abs(time - t) < 1e-9) ? groups : []) {
        const now = (time) => Math.abs(time - t) < 1e-9 && holds(group, flow, namesAt(group, tick));
        if (flow.guaranteed && now(flow.from)) group.vested |= 1 << place;
        if (tick === start && afterInstant) continue;
        if (now(flow.at))
          pay(group, 1, place, valueIn(group.state, flow.benefit ?? flow.amount, namesAt(group, tick)), t, false);
      }
      const { timing = "due", frequency = 1 } = flow;
      if (!flow.per_year || !isWhole((t - flow.from) * frequency)) continue;
      if (timing === "due" && !(tick === start && afterInstant)) payStream(place, tick, t, 1 / frequency);
      if (timing === "immediate" && tick > start) payStream(place, tick, t - 1 / frequency, 1 / frequency);
    }
  }

  function takeStep(middle) {
    const t = middle / perYear;
    for (const [place, { timing }] of flows.entries())
      if (timing === "continuous") payStream(place, middle, t, 1 / perYear);
    const sharesFrom = (state, entry) => {
      const forces = [...moves[state], ...exits[state]]
        .filter(({ force }) => force)
        .map((made) => [made, made.force(t, (middle - entry) / perYear)]);
      const total = forces.reduce((sum, [, force]) => sum + force, 0);
      return total === 0 ? [] : forces.map(([made, force]) => [made, (-Math.expm1(-total / perYear) * force) / total]);
    };
    const shared = forceReadsTimeInState
      ? {}
      : Object.fromEntries(states.map((state) => [state, sharesFrom(state, 0)]));
    split(middle, ({ state, entry }) => shared[state] ?? sharesFrom(state, entry));
  }

  const state = parameters.state ?? states[0];
  const leadsTo = (from, seen = []) =>
    from === state || (!seen.includes(from) && (moves[from] ?? []).some(({ to }) => leadsTo(to, [...seen, from])));
  const mayHaveVested = (flow) => states.some((from) => leadsTo(from) && valueIn(from, flow.while ?? true, {}));
  const vested = [...flows.keys()].filter(
    (place) => flows[place].guaranteed && flows[place].from < elapsed - 1e-9 && mayHaveVested(flows[place]),
  );
  const entry = start - Math.round((parameters.time_in_state ?? start / perYear) * perYear);
  const bits = vested.reduce((all, place) => all | (1 << place), 0);
  groups.push({ state, entry, vested: bits, powers: [1, 0, 0, 0], sums: flows.map(() => 0) });
  for (let tick = start; tick <= TERM * perYear; tick++) {
    takeInstant(tick);
    if (tick < TERM * perYear) takeStep(tick + 0.5);
  }

  const total = (pick) => groups.reduce((sum, group) => sum + pick(group), 0);
  const figures = {
    epv: total(({ powers }) => powers[1]),
    second: total(({ powers }) => powers[2]),
    third: total(({ powers }) => powers[3]),
  };
  for (const [place, { name }] of flows.entries()) figures[`flows.${name}.epv`] = total(({ sums }) => sums[place]);
  for (const [year, chances] of occupancy.entries())
    for (const name of states) figures[`${name} in year ${year}`] = chances[name];
  for (const [year, net] of cash.entries()) figures[`net cash in year ${year}`] = net;
  return figures;
}
