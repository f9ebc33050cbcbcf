product: continuously-decreasing-temporary-annuity
title: Continuously decreasing temporary life annuity
notation: '(\bar{D}\bar{a})_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
benefits:
  annuity:
    per_year: amount * (n - t)
    timing: continuous
    until: n
examples:
  - basis: sult
    age: 60
    parameters: { n: 20 }
    expect: { epv: 143.42074 }
    source: Numerical integration of the rate of payment against Makeham's survival function
