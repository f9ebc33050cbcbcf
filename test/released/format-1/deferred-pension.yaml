product: deferred-pension
title: Deferred monthly pension, with premiums returned on death before retirement
parameters:
  pension: { type: number, min: 0, default: 12_000, description: The yearly pension }
  n: { type: integer, min: 1, default: 20, description: Years to retirement }
  guarantee: { type: integer, min: 0, default: 5, description: Years for which the pension is certain once it starts }
  surrender_share: { type: number, min: 0, max: 1, default: 90%, description: Of the premiums paid }
let:
  premiums_paid: premium * (K + (J + 1) / 12)
decrements:
  lapse: { until: n }
benefits:
  pension: { per_year: pension, frequency: 12, from: n, guaranteed: guarantee }
  death: { when: T < n, benefit: premiums_paid, discount: v^T, frequency: 12 }
  surrender: { on: lapse, benefit: surrender_share * premiums_paid, discount: v^T, frequency: 12 }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { amount: 300 + 10% * premium, discount: v^0 }
  collection: { per_year: 2% * premium, frequency: 12, until: n }
  payroll: { per_year: 0.5% * pension, frequency: 12, from: n, guaranteed: guarantee }
examples:
  - basis: model-office
    age: 45
    expect: { premium.net: 4753.9877, premium.gross: 5052.8853 }
    source: >-
      A separate month-by-month sum to age 135, from Makeham's survival function.
      Claims are by Simpson's rule within each month, and premiums by bisection.
