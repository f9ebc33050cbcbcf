product: guaranteed-annuity
title: Life annuity with the first n years certain
notation: '\ddot{a}^{(m)}_{\overline{x:\angl{n}}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Years certain }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
    guaranteed: n
examples:
  - basis: sult
    age: 60
    parameters: { n: 20, m: 12 }
    expect: { epv: 15.182441 }
    source: Direct sum over the payment dates, from Makeham's survival function
