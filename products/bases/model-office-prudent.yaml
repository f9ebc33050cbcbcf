basis: model-office-prudent
title: Sample basis with margins, with lapses
description: The basis model-office with less interest, more deaths and fewer lapses. More deaths are no margin for an annuity.
interest: 3%
mortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124, scale: 120% }
decrements:
  lapse: { rate: [8%, 6%, 4%, 3%, 2%], frequency: 12 }
