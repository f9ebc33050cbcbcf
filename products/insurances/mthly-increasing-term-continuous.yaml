product: mthly-increasing-term-continuous
title: Term insurance increasing m times a year, paid at death
notation: '(I^{(m)}\bar{A})^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    when: T < n
    benefit: amount * (K + (J + 1) / m)
    discount: v^T
    frequency: m
examples:
  - basis: sult
    age: 40
    parameters: { n: 20, m: 4 }
    expect: { epv: 0.17355996 }
    source: Numerical integration of the benefit against Makeham's density of death
