product: mthly-decreasing-term-continuous
title: Term insurance decreasing m times a year, paid at death
notation: '(D^{(m)}\bar{A})^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    when: T < n
    benefit: amount * (n - K - J / m)
    discount: v^T
    frequency: m
examples:
  - basis: sult
    age: 40
    parameters: { n: 20, m: 4 }
    expect: { epv: 0.12999139 }
    source: Numerical integration of the benefit against Makeham's density of death
