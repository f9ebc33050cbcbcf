basis: sssm
title: Standard Select Survival Model at 5%
description: The force of the Standard Ultimate Life Table, made lighter for two years after selection.
interest: 5%
mortality:
  force: 0.9^max(2 - duration, 0) * (0.00022 + 2.7e-6 * 1.124^age)
