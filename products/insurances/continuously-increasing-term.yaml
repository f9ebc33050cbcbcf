product: continuously-increasing-term
title: Continuously increasing term insurance, paid at death
notation: '(\bar{I}\bar{A})^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
benefits:
  death:
    when: T < n
    benefit: amount * T
    discount: v^T
examples:
  - basis: sult
    age: 40
    parameters: { n: 20 }
    expect: { epv: 0.17168969 }
    source: Numerical integration of the benefit against Makeham's density of death
