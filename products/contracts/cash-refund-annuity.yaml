product: cash-refund-annuity
title: Indexed monthly annuity for a single premium, with the unpaid balance refunded at death
parameters:
  income: { type: number, min: 0, default: 10_000, description: The first year's income }
  g: { type: number, min: 0, default: 2%, description: Growth at each anniversary }
let:
  whole_years: if g == 0 then K else ((1 + g)^K - 1) / g
  income_paid: income * (whole_years + (1 + g)^K * J / 12)
benefits:
  annuity: { per_year: income * (1 + g)^k, frequency: 12, timing: immediate }
  refund:
    # The refund depends on the premium that pays for it, so the premium is found by search.
    benefit: max(premium - income_paid, 0)
    discount: v^T
    frequency: 12
premiums:
  purchase: { at: 0, amount: premium }
expenses:
  initial: { at: 0, amount: 300 + 1% * premium }
  payroll: { per_year: 40 * (1 + g)^k, frequency: 12, timing: immediate }
examples:
  - basis: model-office
    age: 65
    expect: { premium.net: 190100.4616, premium.gross: 193608.9418 }
    source: >-
      A separate month-by-month sum to age 135, from Makeham's survival function.
      Claims are by Simpson's rule within each month, and premiums by bisection.
