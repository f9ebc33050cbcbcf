product: indexed-annuity
title: Life annuity that grows by g at each anniversary
notation: '(G\ddot{a})^{(m)}_x'
parameters:
  amount: 1
  g: { type: number, min: -1, description: "Growth a year, such as 2%" }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount * (1 + g)^k
    frequency: m
    timing: timing
examples:
  - basis: sult
    age: 60
    parameters: { g: 2%, m: 12 }
    expect: { epv: 18.068205 }
    source: Direct sum over the payment dates, from Makeham's survival function
