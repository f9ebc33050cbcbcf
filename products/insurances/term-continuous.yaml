product: term-continuous
title: Term insurance, paid at death
notation: '\bar{A}^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
benefits:
  death:
    when: T < n
    benefit: amount
    discount: v^T
examples:
  - basis: sult
    age: 40
    parameters: { n: 20 }
    expect: { epv: 0.01499019 }
    source: Numerical integration of the benefit against Makeham's density of death
