product: increasing-annuity
title: Yearly increasing life annuity
notation: '(I\ddot{a})^{(m)}_x'
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount * (k + 1)
    frequency: m
    timing: timing
examples:
  - basis: sult
    age: 60
    parameters: { m: 12 }
    expect: { epv: 166.77591 }
    source: Direct sum over the payment dates, from Makeham's survival function
