product: continuously-increasing-annuity
title: Continuously increasing life annuity
notation: '(\bar{I}\bar{a})_x'
parameters:
  amount: 1
benefits:
  annuity:
    per_year: amount * t
    timing: continuous
examples:
  - basis: sult
    age: 60
    expect: { epv: 158.87111 }
    source: Numerical integration of the rate of payment against Makeham's survival function
