product: mthly-increasing-whole-life
title: Whole life insurance increasing m times a year, paid at the end of the year of death
notation: "(I^{(m)}A)_x"
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    benefit: amount * (K + (J + 1) / m)
    discount: v^(K + 1)
    frequency: m
examples:
  - basis: sult
    age: 40
    parameters: { m: 4 }
    expect: { epv: 4.6902828 }
    source: Direct sum over each period of death, from Makeham's survival function
