product: joint-life-insurance
title: Insurance on the first of two deaths
notation: "A^{(m)}_{xy}"
lives: [member, spouse]
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    on: first death
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: sult
    age: 50
    parameters: { spouse_age: 60 }
    expect: { epv: 0.32048 }
    source: Standard Ultimate Life Table, joint-life functions at 5% (Dickson, Hardy and Waters, 3rd edition)
