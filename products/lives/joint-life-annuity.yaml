product: joint-life-annuity
title: Annuity while both lives are alive
notation: '\ddot{a}^{(m)}_{xy}'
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
    while: member and spouse
examples:
  - basis: sult
    age: 50
    parameters: { spouse_age: 50 }
    expect: { epv: 15.8195 }
    source: Standard Ultimate Life Table, joint-life functions at 5% (Dickson, Hardy and Waters, 3rd edition)
