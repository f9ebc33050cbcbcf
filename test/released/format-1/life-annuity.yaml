product: life-annuity
title: Life annuity
notation: '\ddot{a}^{(m)}_x'
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
examples:
  - basis: sult
    age: 60
    expect: { epv: 14.9041 }
    source: SOA Standard Ultimate Life Table
  - basis: ilt
    age: 55
    expect: { epv: 12.27581 }
    source: Bowers et al., Actuarial Mathematics, Illustrative Life Table
  - basis: sult
    age: 20
    parameters: { m: 4, timing: immediate }
    expect: { epv: 19.338 }
    source: Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks, 2nd edition, Tables 5.1 and 5.2
