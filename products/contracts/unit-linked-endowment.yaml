product: unit-linked-endowment
title: Unit-linked endowment with a least death benefit, and premiums guaranteed at maturity
parameters:
  sum_assured: { type: number, min: 0, default: 50_000, description: The least that is paid on death }
  n: { type: integer, min: 1, default: 20, description: Term in years }
  contribution: { type: number, min: 0, default: 3600, description: "A year's premiums, paid monthly" }
  charge: { type: number, min: 0, max: 1, default: 1.2%, description: Yearly charge on the fund }
indices: [units]
accounts:
  fund:
    frequency: 12
    next: (fund + 97% * premium / 12) * (1 - charge / 12) * units[t + 1 / 12] / units[t]
premium: contribution
decrements:
  # Half as many leave while the fund is worth less than they have paid.
  lapse: { until: n, scale: if fund < premium * t then 50% else 1 }
benefits:
  death: { when: T < n, benefit: "max(sum_assured, fund)", discount: v^T }
  surrender: { on: lapse, benefit: "98% * fund[T]", discount: v^T }
  maturity: { at: n, benefit: fund }
  guarantee: { at: n, benefit: "max(n * premium - fund, 0)" }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  renewal: { per_year: 40, frequency: 12, until: n }
examples:
  - basis: model-office-funds
    age: 40
    expect: { flows.death.epv: 606.6588, flows.surrender.epv: 11819.3096, flows.maturity.epv: 17557.5632 }
    source: >-
      A separate month-by-month roll of the fund and sum, from Makeham's survival function.
      Claims are by Simpson's rule within each month.
  - title: A charge so high that the guarantee is called on
    basis: model-office-funds
    age: 40
    parameters: { charge: 4.5% }
    expect: { flows.guarantee.epv: 1690.3309, flows.surrender.epv: 6059.0552 }
    source: The same sum.
