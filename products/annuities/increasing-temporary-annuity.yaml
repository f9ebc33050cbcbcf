product: increasing-temporary-annuity
title: Yearly increasing temporary life annuity
notation: '(I\ddot{a})^{(m)}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount * (k + 1)
    frequency: m
    timing: timing
    until: n
examples:
  - basis: sult
    age: 60
    parameters: { n: 20, m: 12 }
    expect: { epv: 103.45797 }
    source: Direct sum over the payment dates, from Makeham's survival function
