export const TERM = `product: term
parameters:
  n: { type: integer, min: 1, default: 20, description: Term in years }
  sex: { values: [M, F], default: F }
tables:
  cover: [3, 2, 1]
let:
  within_term: K < n
  rate: if sex == "F" then 1 else 2
benefits:
  death:
    when: within_term
    benefit: rate * cover[min(K, 2)]
    discount: v^(K + 1)
`;

/** With a force of 0.02 and 0.03 for interest, its mean is 0.02 / 0.05. */
export const WHOLE_LIFE = `product: whole-life
benefits:
  death: { benefit: 1, discount: v^T }
examples:
  - basis: constant.yaml
    age: 40
    expect: { epv: 0.4000 }
`;

export const CONSTANT = "basis: constant\ninterest: { force: 0.03 }\nmortality: { law: constant, mu: 0.02 }\n";

const SLOW_FLOWS = Array.from(
  { length: 200 },
  (_, at) => `  f${at}: { per_year: "abs(1 + ln(1 + t * ${at + 1}) - floor(t * 300) / 200)", timing: continuous }\n`,
).join("");

/** Each flow jumps 300 times a year, and each pair of flows has a covariance. */
export const SLOW = `product: slow\nbenefits:\n${SLOW_FLOWS}`;
