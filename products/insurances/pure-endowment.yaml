product: pure-endowment
title: Pure endowment
notation: "{}_{n}E_x"
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
benefits:
  maturity:
    when: T >= n
    benefit: amount
    discount: v^n
examples:
  - basis: ilt
    age: 40
    parameters: { amount: 1000, n: 20 }
    expect: { epv: 274.14 }
    source: Illustrative Life Table, in the CAS tables for Exam MAS-I
