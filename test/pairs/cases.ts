// Seeded cases in which the features of the language meet at random, and their files.
const MAKEHAM = { law: "makeham", A: 0.01, B: 2e-4, c: 1.09 };
const table = (first: number, growth: number) => ({
  first_age: 50,
  q: Array.from({ length: 30 }, (_, at) => first * growth ** at),
});
const [MEN, WOMEN] = [table(0.03, 1.08), table(0.02, 1.07)];
const CURVE = { spot: { 1: 0.01, 2: 0.03, 5: 0.025 } };

const MORTALITIES = [
  MAKEHAM,
  MEN,
  { ...MEN, fractional: "balducci", scale: [0.6, 0.8, 1.1], extra: "if age < 62 then 0.01 else 0" },
  { ...WOMEN, fractional: "constant-force", age_shift: 2, scale: "experience[age]" },
  { force: "0.0004 * age * (1 - 0.5 * exp(-duration))", scale: "1 + k / 10" },
  { by: "sex", cases: { M: MEN, F: { ...MAKEHAM, scale: "rating" } } },
  {
    blend: [
      { ...MEN, weight: 0.6, scale: 1.2 },
      { ...MAKEHAM, weight: 0.4, age_shift: -2 },
    ],
    scale: "experience[age]",
  },
  {
    splice: [
      { ...MAKEHAM, scale: 0.7 },
      { ...MEN, from_age: 62, improvement: { rate: 0.02, base_year: 2020 } },
    ],
  },
  { ...MEN, improvement: { rate: 0.03, base_year: 2020, timing: "exact" } },
  {
    ...WOMEN,
    improvement: { rate: 0.03, base_year: 2030, timing: "exact", compounding: "continuous" },
    scale: "if year < 2024 then 2 else 1",
  },
];
const INTERESTS = [
  0.04,
  0,
  CURVE,
  { forward: [0.05, 0.02, 0.03], start: "issue" },
  { by: "channel", cases: { agent: 0.02, broker: CURVE } },
];
const TABLES = {
  experience: {
    keys: ["age"],
    bands: ["age"],
    rows: [
      [0, 0.8],
      [61, 1.1],
      [63, 1.3],
    ],
  },
  lapses: {
    keys: ["channel", "duration"],
    bands: ["duration"],
    rows: [
      ["agent", 0, 0.2],
      ["agent", 2, 0.1],
      ["broker", 0, 0.3],
      ["broker", 1, 0.15],
    ],
  },
};

/** Chance for one case, from a linear congruential generator. */
function diceOf(seed: number) {
  let state = Math.imul(seed + 1, 2654435761);
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const one = (...choices) => choices[Math.floor(next() * choices.length)];
  const some = (entries, most: number) => {
    const all = Object.entries(entries).filter(([, entry]) => entry);
    return Object.fromEntries(Array.from({ length: most }, () => one(...all)));
  };
  return { next, one, some, chance: (p: number) => next() < p };
}

function featuresOf({ one, chance }) {
  const shape = one("one life", "lives", "states", "time in state");
  const accounts = chance(0.45);
  return {
    shape,
    accounts,
    indices: chance(0.5),
    reserves: shape !== "time in state" && chance(0.3),
    lapses: chance(0.7),
    paths: chance(0.2),
  };
}

function productOf({ one, some, chance }, { shape, accounts, indices, reserves, lapses }) {
  const timed = shape === "time in state";
  const states = timed || shape === "states";
  const lives = shape === "lives";
  const [first, second] = lives ? ["member", "spouse and not member"] : states ? ["healthy", "sick"] : [];
  const claiming = timed
    ? one("sick and time_in_state >= 0.25", "sick and time_in_state < 1", "sick and t - time_in_state < 2")
    : second;
  const move = lives
    ? one("first death", "death of member", "death of spouse")
    : states
      ? one("sick", "healthy")
      : "death";
  const death = lives ? "last death" : "death";
  const amount = (time: string, mayReadReserve = true) => {
    const terms = [`100 + 10 * ${time}`, "cover"];
    if (indices) terms.push(`cover * prices[${time}]`, `cover * prices[${time}] * (1 + ${time} / 9)`);
    if (accounts) terms.push("fund", "max(cover, fund)", `0.9 * fund[${time}]`);
    if (reserves && mayReadReserve) terms.push(`0.9 * tariff[${time}]`, `tariff[${time}] + cover`);
    if (timed && mayReadReserve && chance(0.25)) return `(${one(...terms)}) * (1 + time_in_state)`;
    return one(...terms);
  };
  const timing = () =>
    one({ frequency: 12 }, { frequency: 4, timing: "immediate" }, { timing: "continuous" }, { frequency: 2 });
  const paid = () =>
    one({ discount: "v^T" }, { discount: "v^(K + 1)" }, { discount: "v^(K + (J + 1) / 12)", frequency: 12 });
  const benefits = {
    death: { on: death, when: "T < n", benefit: "cover", ...paid() },
    ...some(
      {
        income: { per_year: amount("t"), until: "n", while: claiming, ...timing() },
        pension: {
          per_year: amount("t", false),
          from: one(1, 1.5),
          until: 3,
          guaranteed: 1.5,
          while: one(first, second),
          ...timing(),
        },
        claim: {
          on: move,
          when: timed ? one("T < n", "T < n and time_in_state > 0.5") : "T < n",
          benefit: amount("T"),
          ...paid(),
        },
        funeral: {
          on: death,
          when: `K < n${first ? ` and ${one(first, second)}` : ""}`,
          benefit: amount("T"),
          ...paid(),
        },
        bonus: { at: one("n", 1.5), benefit: amount("t"), while: one(undefined, first, claiming) },
      },
      3,
    ),
    surrender: lapses ? { on: "lapse", when: "T < n", benefit: amount("T"), discount: "v^T" } : undefined,
    maturity: { at: "n", benefit: "cover / 2", while: first },
  };
  const growth = indices ? "prices[t + 1 / 12] / prices[t]" : "1.003";
  const funds = {
    fund: {
      frequency: 12,
      initial: one(0, "cover"),
      next: `(fund + premium / 12 - ${one(5, "0.01 * max(cover - fund, 0)", "ratchet / 50")}) * ${growth}`,
    },
    ratchet: { frequency: one(12, 4), initial: 50, next: "max(ratchet, fund)" },
  };
  const scale = accounts && chance(0.4) ? "if fund < cover then 1.5 else 0.5 + k / 10" : undefined;
  const tariff = {
    basis: {
      interest: one(0.02, CURVE),
      mortality: MEN,
      transitions: { healthy: { sick: { force: 0.1 } }, sick: { healthy: { force: 0.5 } } },
    },
    flows: ["death", "maturity", "premiums", "initial"],
  };
  return {
    product: "case",
    parameters: { n: 3, cover: 400 },
    lives: lives ? ["member", "spouse"] : undefined,
    states: states ? ["healthy", "sick"] : undefined,
    indices: indices ? ["prices"] : undefined,
    accounts: accounts ? funds : undefined,
    ends_when: accounts && chance(0.3) ? "fund > 1.6 * cover" : undefined,
    reserves: reserves ? { tariff: { ...tariff, ...one({}, { from: 1 }, { premium: "charged" }) } } : undefined,
    decrements: lapses ? { lapse: { until: "n", while: one(undefined, first), scale } } : undefined,
    benefits,
    premiums: { premiums: { per_year: "premium", until: "n", while: first, frequency: one(1, 12) } },
    expenses: { initial: { at: 0, amount: 30 } },
  };
}

function pathsOf({ next }) {
  const walk = (first: number, spread: number) => {
    const levels = [first];
    while (levels.length <= 6 * 4) levels.push(levels.at(-1) * (1 + spread * (next() - 0.55)));
    return levels;
  };
  return { per_year: 4, rows: [0, 1].map(() => ({ deflator: walk(1, 0.04), equity: walk(80, -0.2) })) };
}

function basisOf(dice, { shape, paths }, product) {
  const { one } = dice;
  const timed = shape === "time in state";
  const frequency = product.decrements?.lapse.scale ? one(12, 4, 1) : one(12, 4, undefined);
  const recovery = [
    { force: 0.8 },
    { probability: [0.2, 0.1], frequency: 4 },
    { ...table(0.4, 0.98), fractional: "constant-force" },
  ];
  if (timed)
    recovery.push(
      { force: "exp(-time_in_state) + 0.1" },
      { force: "if time_in_state < 0.5 then 1 else 0.3" },
      { force: "exp(-time_in_state) * (1 + floor(age - time_in_state) - 59) / 3" },
    );
  const transitions = {
    healthy: {
      sick: one(
        { force: "0.003 * age" },
        { probability: 0.03, frequency: 12 },
        { ...table(0.1, 1.03), scale: "experience[age]" },
      ),
    },
    sick: {
      healthy: one(...recovery),
      death: one(undefined, { ...MAKEHAM, scale: 3 }, { probability: 0.05, frequency: 2 }),
    },
  };
  return {
    parameters: { sex: "F", rating: 1.2, channel: "agent" },
    tables: TABLES,
    paths: paths ? pathsOf(dice) : undefined,
    interest: paths ? { deflator: "deflator" } : one(...INTERESTS),
    mortality: one(...MORTALITIES),
    indices: {
      prices: paths ? one({ level: "equity" }, { level: "equity" }, 0.03) : one(0.03, { forward: [0.06, -0.02, 0.04] }),
    },
    decrements: { lapse: { rate: one([0.2, 0.1], "lapses[channel, k]"), frequency } },
    transitions: product.states ? transitions : undefined,
  };
}

function policyOf({ one, chance }, { shape, accounts }, product, basis) {
  const elapsed = one(0, 0, 1, 2, 1.25, 1 + 7 / 24, 2 + 13 / 24, -0.5, -5 / 24);
  const text = JSON.stringify([product, { ...basis, parameters: undefined, tables: undefined }]);
  const parameters = { n: 3, cover: one(300, 500) };
  if (text.includes('"sex"')) parameters.sex = one("M", "F");
  if (shape === "lives") parameters.spouse_age = one(58, 60 + 5 / 24);
  if (shape === "lives" && parameters.sex) parameters.spouse_sex = one("M", "F");
  if (shape === "lives") parameters.state = elapsed > 0 ? one("both", "both", "member", "spouse") : "both";
  if (product.states) parameters.state = elapsed >= 0 ? one("healthy", "sick") : "healthy";
  if (shape === "time in state") parameters.time_in_state = elapsed > 0 ? one(0, 1 / 8, 0.25, 1) : 0;
  if (accounts && elapsed > 0 && (basis.indices.prices !== 0.03 || chance(0.6)))
    Object.assign(parameters, { fund: one(250, 610), ratchet: 280 });
  const year = JSON.stringify(basis.mortality).includes("exact") ? one(2023.75, 2024) : 2024;
  return {
    age: one(60, 59.5, 60 + 7 / 24),
    elapsed,
    year,
    premium: accounts || chance(0.7) ? one(120, 150) : undefined,
    parameters,
  };
}

function stepsOf(dice, features, product, basis) {
  const { one, some, chance } = dice;
  const step = () => {
    const rates = some(
      {
        mortality: one(0.8, 1.3),
        extra: !basis.transitions?.sick.death?.probability && 0.02,
        decrements: features.lapses && { lapse: 1.5 },
        transitions: product.states && one({ healthy: { sick: 1.35 } }, { sick: { healthy: 0.8 } }),
      },
      one(0, 1, 2),
    );
    const others = some(
      {
        interest: one("+1%", "-0.5%", { spot: { 1: 0.05, 3: 0.04 } }),
        indices: features.indices && { prices: "+2%" },
        parameters: { cover: "1.1 * cover" },
      },
      Object.keys(rates).length ? one(0, 1) : 1,
    );
    const years = Object.keys(rates).length ? one(undefined, 1, 1.5) : undefined;
    return { ...rates, ...others, years, only: chance(0.25) ? "adverse" : undefined };
  };
  const last = one(
    step(),
    features.lapses ? { exits: { lapse: 0.4 } } : step(),
    basis.paths ? step() : { basis: { ...basis, mortality: WOMEN } },
  );
  return [step(), last];
}

/** A product, a basis, policies and a chain of two scenarios. A `basis` or `rows` in place becomes a file. */
export function caseOf(seed: number, count = 2) {
  const dice = diceOf(seed);
  const features = featuresOf(dice);
  const product = productOf(dice, features);
  const basis = basisOf(dice, features, product);
  const policies = Array.from({ length: count }, () => policyOf(dice, features, product, basis));
  return JSON.parse(
    JSON.stringify({ features, product, basis, policies, steps: stepsOf(dice, features, product, basis) }),
  );
}

/** The files of a case, of which `valuation.yaml` lists the `results`. */
export function filesOf({ product, basis, policies, steps }, results: string[]) {
  const files = {};
  const csv = (name, rows) => {
    files[name] = rows.map((row) => `${row.join(",")}\n`).join("");
    return name;
  };
  const write = (name, document) => {
    files[name] = JSON.stringify(document, (key, entry) => {
      if (key === "basis" && typeof entry === "object")
        return write(`${name}-basis.yaml`, { basis: "other", ...entry });
      if (key === "paths") {
        const rows = entry.rows.flatMap(({ deflator, equity }, path) =>
          deflator.map((factor, time) => [path + 1, time, factor, equity[time]]),
        );
        const file = csv("paths.csv", [["path", "time", "deflator", "equity"], ...rows]);
        return { file, path: "path", time: "time", per_year: entry.per_year };
      }
      if (!entry?.rows) return entry;
      return {
        file: csv(`${key}.csv`, [[...entry.keys, "value"], ...entry.rows]),
        keys: entry.keys,
        value: "value",
        bands: entry.bands,
      };
    });
    return name;
  };
  const rows = policies.map(({ parameters, ...policy }, id) => ({ id, ...policy, ...parameters }));
  const headings = [...new Set(rows.flatMap(Object.keys))];
  const { interest, mortality, ...inherited } = basis;
  write("parent.yaml", { basis: "parent", ...inherited, interest, mortality: MAKEHAM });
  write("reserving.yaml", {
    basis: "reserving",
    extends: "basis.yaml",
    interest: CURVE,
    parameters: { rating: 1.5 },
    decrements: { lapse: { rate: 0.05, frequency: 4 } },
  });
  const valuation = {
    valuation: "case",
    products: [write("product.yaml", product)],
    bases: [write("basis.yaml", { basis: "case", extends: "parent.yaml", interest, mortality })],
    policies: {
      file: csv("book.csv", [headings, ...rows.map((row) => headings.map((heading) => row[heading] ?? ""))]),
    },
  };
  write("valuation.yaml", {
    ...valuation,
    scenarios: { first: steps[0], second: { after: "first", ...steps[1] } },
    results,
  });
  write("projection.yaml", {
    ...valuation,
    reserving: "reserving.yaml",
    projection: ["in_force", "exits", "reserve.net", "profit"],
    results: ["premium.charged", "reserve.gross"],
  });
  return files;
}
