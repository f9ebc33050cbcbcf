product: mortgage-protection
title: Decreasing term insurance that clears a repayment mortgage
parameters:
  loan: { type: number, min: 0, default: 200_000 }
  n: { type: integer, min: 1, default: 25, description: Term of the loan in years }
  loan_rate: { type: number, min: 0, default: 6%, description: Effective yearly rate on the loan }
  inflation: { type: number, default: 2%, description: Yearly growth of the renewal expense }
let:
  # The loan is repaid by level instalments at the end of each month.
  years_left: n - K - J / 12
  outstanding: >-
    if loan_rate == 0 then years_left / n
    else (1 - (1 + loan_rate)^-years_left) / (1 - (1 + loan_rate)^-n)
decrements:
  lapse: { until: n }
benefits:
  death: { when: T < n, benefit: loan * outstanding, discount: v^T, frequency: 12 }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { at: 0, amount: 150 + 50% * premium }
  renewal: { per_year: 30 * (1 + inflation)^k + 2.5% * premium, frequency: 12, until: n }
examples:
  - basis: model-office
    age: 35
    expect: { premium.net: 99.8050, premium.gross: 163.5848 }
    source: >-
      A separate month-by-month sum, with the balance from a repayment schedule, from Makeham's survival function.
      Claims are by Simpson's rule within each month, and premiums by bisection.
