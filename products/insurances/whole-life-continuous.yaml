product: whole-life-continuous
title: Whole life insurance, paid at death
notation: '\bar{A}_x'
parameters:
  amount: 1
benefits:
  death:
    benefit: amount
    discount: v^T
examples:
  - basis: sult
    age: 40
    expect: { epv: 0.12403855 }
    source: Numerical integration of the benefit against Makeham's density of death
