product: continuously-increasing-temporary-annuity
title: Continuously increasing temporary life annuity
notation: '(\bar{I}\bar{a})_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
benefits:
  annuity:
    per_year: amount * t
    timing: continuous
    until: n
examples:
  - basis: sult
    age: 60
    parameters: { n: 20 }
    expect: { epv: 97.115672 }
    source: Numerical integration of the rate of payment against Makeham's survival function
