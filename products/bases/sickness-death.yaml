basis: sickness-death
title: Standard Sickness-Death Model at 5%
description: The model of Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks, 3rd edition, Appendix D.
interest: 5%
mortality: { force: 5e-4 + 7.58e-5 * exp(0.087 * age) }
transitions:
  healthy:
    sick: { force: 4e-4 + 3.47e-6 * exp(0.138 * age) }
  sick:
    healthy: { force: 3.47e-6 * exp(0.138 * (110 - age)) }
    death: { force: 1.4 * (5e-4 + 7.58e-5 * exp(0.087 * age)) }
