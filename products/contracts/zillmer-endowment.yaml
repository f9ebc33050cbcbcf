product: zillmer-endowment
title: Endowment insurance whose surrender value is its Zillmer reserve
parameters:
  sum_assured: { type: number, min: 0, default: 100_000 }
  n: { type: integer, min: 1, default: 20, description: Term in years }
  zillmer_rate: { type: number, min: 0, default: 2.5%, description: Acquisition cost per unit of sum assured }
reserves:
  tariff: { basis: model-office-prudent, flows: [death, maturity, premiums, acquisition] }
decrements:
  lapse: { until: n }
benefits:
  death: { when: T < n, benefit: sum_assured, discount: v^T }
  maturity: { at: n, benefit: sum_assured }
  surrender: { on: lapse, benefit: "max(tariff[T], 0)", discount: v^T }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  acquisition: { at: 0, amount: zillmer_rate * sum_assured }
  renewal: { per_year: 50 + 2% * premium, frequency: 12, until: n }
examples:
  - basis: model-office
    age: 40
    expect: { flows.surrender.epv: 11161.2270, premium.net: 3316.7659, premium.gross: 3724.8411 }
    source: >-
      A separate month-by-month sum, from Makeham's survival function, with a prospective sum for each month's reserve.
      Claims are by Simpson's rule within each month.
  - basis: model-office
    pricing: model-office
    age: 40
    elapsed: 5
    expect: { reserves.tariff: 17756.7742 }
    source: The same prospective sum.
