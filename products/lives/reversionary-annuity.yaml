product: reversionary-annuity
title: Annuity to the spouse after the member's death
notation: '\ddot{a}^{(m)}_{x|y}'
lives: [member, spouse]
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
    while: spouse and not member
examples:
  - basis: sult
    age: 65
    parameters: { spouse_age: 62 }
    expect: { epv: 2.25773844 }
    source: A separate sum over the dates of payment, from Makeham's survival function
