"""Gauge theory as an economy: the toy model of M. Skopenkov, arXiv:1709.04788.

Cities on a grid trade with their neighbours at the rate exp(A) on each road. A trip round a block
multiplies a trader's goods by exp(δA). The rates on the border are given, and the others are set
to leave the least room for such arbitrage.
"""

import numpy as np

import cupcap as cc
from cupcap import cap
from cupcap import coboundary as d

country = cc.Grid((4, 3))
inland = ~country.on_boundary(0)
A = cc.Field("A", 1)
arbitrage = cc.Lagrangian(cap(d(A), d(A)))

border = 0.3 * cc.random(country, 1, rng=1)
best = cc.solve(arbitrage, country, fixed={A: border})[A]
gains = cc.exp(d(best)).values
round_the_border = np.exp(d(border).values.sum())
print(f"a trip round the border multiplies goods by {round_the_border:.4f}")
print(f"one round a block, by {gains.min():.4f} to {gains.max():.4f}")

# A gauge transformation: one city starts to count its goods by the dozen.
units = cc.zeros(country, 0)
units.values[inland.argmax()] = np.log(12)
assert np.allclose(cc.exp(d(best + d(units))).values, gains)

# With production, one unit of goods makes j of the next city's, worth j exp(−A) when traded back.
j = cc.Field("j", 1)
profit = arbitrage + cc.Lagrangian(cap(j, cc.exp(-A)))
production = cc.exp(0.2 * cc.random(country, 1, rng=2))
economy = cc.solve(profit, country, given={j: production}, fixed={A: border})
worth = production * cc.exp(-economy[A])
surplus = [abs(cc.boundary(x).values[inland]).max() for x in (production, worth)]
print("largest surplus of a city: {:.2f} in goods, {:.0e} in worth".format(*surplus))

# The blocks share the border's gain equally, and worth is conserved where goods are not.
assert np.allclose(gains, round_the_border ** (1 / country.count(2)))
assert surplus[0] > 0.1
assert surplus[1] < 1e-10
