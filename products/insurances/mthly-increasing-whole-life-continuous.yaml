product: mthly-increasing-whole-life-continuous
title: Whole life insurance increasing m times a year, paid at death
notation: '(I^{(m)}\bar{A})_x'
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    benefit: amount * (K + (J + 1) / m)
    discount: v^T
    frequency: m
examples:
  - basis: sult
    age: 40
    parameters: { m: 4 }
    expect: { epv: 4.8056648 }
    source: Numerical integration of the benefit against Makeham's density of death
