product: deferred-annuity
title: Deferred life annuity
notation: '{}_{u|}\ddot{a}^{(m)}_x'
parameters:
  amount: 1
  u: { type: number, min: 0, description: Years of deferral }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
    from: u
examples:
  - basis: sult
    age: 60
    parameters: { u: 10, m: 12 }
    expect: { epv: 6.6805052 }
    source: Direct sum over the payment dates, from Makeham's survival function
