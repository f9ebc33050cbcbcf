product: deferred-temporary-annuity
title: Deferred temporary life annuity
notation: '{}_{u|}\ddot{a}^{(m)}_{x:\angl{n}}'
parameters:
  amount: 1
  u: { type: number, min: 0, description: Years of deferral }
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
    from: u
    until: u + n
examples:
  - basis: sult
    age: 60
    parameters: { u: 10, n: 20, m: 12 }
    expect: { epv: 6.2083591 }
    source: Direct sum over the payment dates, from Makeham's survival function
