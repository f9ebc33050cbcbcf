product: decreasing-temporary-annuity
title: Yearly decreasing temporary life annuity
notation: '(D\ddot{a})^{(m)}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount * (n - k)
    frequency: m
    timing: timing
    until: n
examples:
  - basis: sult
    age: 60
    parameters: { n: 20, m: 12 }
    expect: { epv: 149.72242 }
    source: Direct sum over the payment dates, from Makeham's survival function
