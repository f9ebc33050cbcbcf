product: with-profits-endowment
title: Endowment insurance with compound reversionary bonus and surrender values
parameters:
  sum_assured: { type: number, min: 0, default: 50_000 }
  n: { type: integer, min: 1, default: 20, description: Term in years }
  bonus: { type: number, min: 0, default: 1.5%, description: Compound bonus added at each anniversary }
  surrender_rate: { type: number, min: 0, default: 5%, description: Discounts the paid-up sum on surrender }
  inflation: { type: number, default: 2%, description: Yearly growth of the renewal expense }
let:
  bonuses: sum_assured * ((1 + bonus)^K - 1)
  years_paid: K + (J + 1) / 12
  paid_up_sum: sum_assured * years_paid / n + bonuses
decrements:
  lapse: { until: n }
benefits:
  death: { when: T < n, benefit: sum_assured + bonuses, discount: v^T }
  maturity: { when: T >= n, benefit: sum_assured * (1 + bonus)^n, discount: v^n }
  surrender:
    on: lapse
    when: K >= 2 # nothing in the first two years
    benefit: paid_up_sum / (1 + surrender_rate)^(n - years_paid)
    discount: v^T
    frequency: 12
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { amount: 250 + 40% * premium, discount: v^0 }
  renewal: { per_year: 50 * (1 + inflation)^k + 2.5% * premium, frequency: 12, until: n }
examples:
  - basis: model-office
    age: 40
    expect: { premium.net: 2024.9902, premium.gross: 2270.6821 }
    source: >-
      A separate month-by-month sum, from Makeham's survival function.
      Claims are by Simpson's rule within each month, and premiums by bisection.
