product: continuously-increasing-whole-life
title: Continuously increasing whole life insurance, paid at death
notation: '(\bar{I}\bar{A})_x'
parameters:
  amount: 1
benefits:
  death:
    benefit: amount * T
    discount: v^T
examples:
  - basis: sult
    age: 40
    expect: { epv: 4.7901573 }
    source: Numerical integration of the benefit against Makeham's density of death
