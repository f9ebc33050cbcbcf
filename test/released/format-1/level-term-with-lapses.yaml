product: level-term-with-lapses
title: Level term insurance, with monthly premiums and no surrender value
parameters:
  sum_assured: { type: number, min: 0, default: 250_000 }
  n: { type: integer, min: 1, default: 20, description: Term in years }
  inflation: { type: number, default: 2%, description: Yearly growth of the renewal expense }
decrements:
  lapse: { until: n }
benefits:
  death: { when: T < n, benefit: sum_assured, discount: v^T }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { amount: 150 + 50% * premium, discount: v^0 }
  renewal: { per_year: 30 * (1 + inflation)^k + 2.5% * premium, frequency: 12, until: n }
examples:
  - basis: model-office
    age: 40
    expect: { premium.net: 265.9050, premium.gross: 345.6925 }
    source: >-
      A separate month-by-month sum, from Makeham's survival function.
      Claims are by Simpson's rule within each month, and premiums by bisection.
