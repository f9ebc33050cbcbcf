product: universal-life
title: Universal life with a level death benefit, which ends if its account runs out
parameters:
  sum_assured: { type: number, min: 0, default: 250_000 }
  n: { type: integer, min: 1, default: 30, description: Years until the account is paid out }
  planned_premium: { type: number, min: 0, default: 2400, description: "A year's premiums, paid monthly" }
  credited: { type: number, min: 0, default: 3%, description: Yearly interest on the account }
tables:
  surrender_charge: [50%, 40%, 30%, 20%, 10%, 0]
let:
  funded: account + (94% * premium - 60) / 12
  cover_rate: 110% * (0.00022 + 2.7e-6 * 1.124^(x + k + 0.5))
  cost_of_cover: cover_rate / 12 * max(sum_assured - funded, 0)
accounts:
  account:
    frequency: 12
    next: (funded - cost_of_cover) * (1 + credited)^(1 / 12)
ends_when: account < 0
premium: planned_premium
decrements:
  lapse: { until: n }
benefits:
  death: { when: T < n, benefit: "max(sum_assured, account)", discount: v^T }
  surrender:
    on: lapse
    benefit: (1 - surrender_charge[min(K, 5)]) * max(account[T], 0)
    discount: v^T
  maturity: { at: n, benefit: account }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  renewal: { per_year: 50 + 3% * premium, frequency: 12, until: n }
examples:
  - basis: model-office
    age: 45
    expect: { flows.death.epv: 6471.7913, flows.surrender.epv: 8232.3241, flows.maturity.epv: 4245.9885 }
    source: >-
      A separate month-by-month roll of the account and sum, from Makeham's survival function.
      Claims are by Simpson's rule within each month.
  - title: Too small a premium, so that the account runs out after 18 years
    basis: model-office
    age: 45
    parameters: { planned_premium: 600 }
    expect: { flows.death.epv: 3338.0885, flows.surrender.epv: 429.0416, flows.premiums.epv: 5049.6001 }
    source: The same sum, stopped after the first month that leaves the account below zero.
