product: deferred-whole-life-continuous
title: Deferred whole life insurance, paid at death
notation: '{}_{u|}\bar{A}_x'
parameters:
  amount: 1
  u: { type: number, min: 0, description: Years of deferral }
benefits:
  death:
    when: T >= u
    benefit: amount
    discount: v^T
examples:
  - basis: sult
    age: 40
    parameters: { u: 10 }
    expect: { epv: 0.11816640 }
    source: Numerical integration of the benefit against Makeham's density of death
