basis: model-office-funds
title: Sample best estimate, with lapses and a fund
description: The basis model-office, with units that grow at its rate of interest. On one path, a guarantee has no time value.
extends: model-office
indices:
  units: 4%
