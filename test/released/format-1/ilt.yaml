basis: ilt
title: Illustrative Life Table at 6%
description: The law behind the table of Bowers et al., Actuarial Mathematics, which follows it from age 13.
interest: 6%
mortality:
  law: makeham
  A: 0.0007
  B: 0.00005
  c: 1.096478196143185 # 10^0.04
  first_age: 13
