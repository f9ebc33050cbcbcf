product: increasing-whole-life-continuous
title: Yearly increasing whole life insurance, paid at death
notation: '(I\bar{A})_x'
parameters:
  amount: 1
benefits:
  death:
    benefit: amount * (K + 1)
    discount: v^T
examples:
  - basis: sult
    age: 40
    expect: { epv: 4.8522191 }
    source: Numerical integration of the benefit against Makeham's density of death
