basis: critical-illness
title: Sample rates of critical illness
description: For trying the shipped product. A healthy life's mortality is the Standard Ultimate Life Table's, and the rest is made up.
interest: 5%
mortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }
transitions:
  healthy:
    ill: { law: makeham, A: 4e-4, B: 1.5e-5, c: 1.1 }
  ill:
    death: { law: makeham, A: 0.03, B: 2.7e-6, c: 1.124 }
