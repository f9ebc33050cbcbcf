product: limited-pay-whole-life
title: Whole life insurance, paid up after n years of monthly premiums
parameters:
  sum_assured: { type: number, min: 0, default: 100_000 }
  n: { type: integer, min: 1, default: 20, description: Years of premiums }
  inflation: { type: number, default: 2%, description: Yearly growth of the maintenance expense }
tables:
  # The share of the premiums paid that a surrender returns, by completed years. The last continues.
  cash_share: [0, 0, 30%, 40%, 50%, 60%, 70%, 80%]
decrements:
  lapse: { until: n } # a paid-up policy is kept
benefits:
  death: { benefit: sum_assured, discount: v^T }
  surrender:
    on: lapse
    benefit: cash_share[min(K, 7)] * premium * (K + (J + 1) / 12)
    discount: v^T
    frequency: 12
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { at: 0, amount: 250 + 60% * premium }
  collection: { per_year: 3% * premium, frequency: 12, until: n }
  maintenance: { per_year: 30 * (1 + inflation)^k }
examples:
  - basis: model-office
    age: 40
    expect: { premium.net: 1054.0855, premium.gross: 1325.3910 }
    source: >-
      A separate month-by-month sum to age 135, from Makeham's survival function.
      Claims are by Simpson's rule within each month, and premiums by bisection.
