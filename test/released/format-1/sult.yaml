basis: sult
title: Standard Ultimate Life Table at 5%
description: The ultimate model of Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks.
interest: 5%
mortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }
