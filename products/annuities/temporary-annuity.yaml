product: temporary-annuity
title: Temporary life annuity
notation: '\ddot{a}^{(m)}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous, apportionable, complete], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
    until: n
examples:
  - basis: sult
    age: 40
    parameters: { n: 20 }
    expect: { epv: 12.9935 }
    source: SOA Standard Ultimate Life Table
  - basis: sult
    age: 80
    parameters: { n: 10, m: 4 }
    expect: { epv: 6.539 }
    source: Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks, 2nd edition, Tables 5.1 and 5.2
