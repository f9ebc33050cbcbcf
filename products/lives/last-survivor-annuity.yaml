product: last-survivor-annuity
title: Annuity while either life is alive
notation: '\ddot{a}^{(m)}_{\overline{xy}}'
lives: [member, spouse]
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Payments a year }
  timing: { values: [due, immediate, continuous], default: due }
benefits:
  annuity:
    per_year: amount
    frequency: m
    timing: timing
    while: member or spouse
examples:
  - basis: ilt
    age: 50
    parameters: { spouse_age: 60 }
    expect: { epv: 14.2178 }
    source: Illustrative Life Table at 6%, as cited to Finan, page 617, in the tests of the R package lifecontingencies
