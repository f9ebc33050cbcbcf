export const MARKUP = `<img src=x onerror=alert(1)></title><script>alert(2)</script>`;

export function policies(count: number) {
  const row = (_, at) => `P${at},${30 + (at % 30)},${10 + (at % 11)},${1000 * (20 + (at % 50))},${(at % 9) + 0.5},1800`;
  return ["id,age,n,sum_assured,elapsed,premium", ...Array.from({ length: count }, row), ""].join("\n");
}

export const DOCUMENTS = {
  "savings.yaml": String.raw`
product: savings
title: Endowment with lapses
notation: '\bar{A}_{x:\angl{n}}'
parameters: { n: 20, sum_assured: 100000 }
let: { within_term: K < n }
decrements: { lapse: { until: n } }
benefits:
  death: { when: within_term, benefit: sum_assured, discount: v^T }
  maturity: { when: not within_term, benefit: sum_assured, discount: v^n }
  surrender: { on: lapse, when: within_term, benefit: 0.9 * premium * K, discount: v^T }
premiums:
  level: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { amount: 300, discount: v^0 }
`,
  "lapsing.yaml": `
basis: lapsing
interest: 4%
mortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }
decrements: { lapse: { rate: [8%, 5%, 2%], frequency: 12 } }
`,
  "book.yaml": `
valuation: book
products: [savings.yaml]
bases: [lapsing.yaml]
policies: { file: book.csv }
scenarios: { rates-up: { interest: +1% }, longevity: { mortality: 80% } }
results: [epv, flows.death.epv]
`,
  "book.csv": policies(40),
  "marked.yaml": `
product: marked
title: '${MARKUP}'
description: '${MARKUP}'
notation: '${MARKUP}'
parameters: { plan: { values: ['<b>', plain], default: '<b>', description: '${MARKUP}' } }
benefits:
  death: { benefit: 'if plan == "<b>" then 2 else 1', discount: v^T, description: '${MARKUP}' }
`,
  "marked-book.yaml": `
valuation: marked
title: '${MARKUP}'
products: [marked.yaml]
bases: [sult]
policies: { file: marked.csv }
group_by: [region]
`,
  "marked.csv": `id,age,region,<i>\n${MARKUP},40,${MARKUP},1\n`,
};
