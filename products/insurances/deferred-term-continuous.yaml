product: deferred-term-continuous
title: Deferred term insurance, paid at death
notation: '{}_{u|}\bar{A}^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  u: { type: number, min: 0, description: Years of deferral }
  n: { type: number, min: 0, description: Term in years }
benefits:
  death:
    when: u <= T < u + n
    benefit: amount
    discount: v^T
examples:
  - basis: sult
    age: 40
    parameters: { u: 10, n: 20 }
    expect: { epv: 0.02508717 }
    source: Numerical integration of the benefit against Makeham's density of death
