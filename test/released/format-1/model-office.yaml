basis: model-office
title: Sample best estimate, with lapses
description: For trying the shipped contracts. The mortality is the Standard Ultimate Life Table's, and the rest is made up.
interest: 4%
mortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }
decrements:
  lapse: { rate: [10%, 8%, 6%, 5%, 4%], frequency: 12 }
