"""Chaos in SU(2) Yang–Mills theory: two runs part exponentially, and both keep Gauss's law."""

import numpy as np

import cupcap as cc

NUDGE, DT, STEPS, SAMPLES = 1e-10, 0.05, 60, 9

G, space = cc.SU(2), cc.Grid((6, 6, 6), periodic=True)
U = cc.GaugeField("U", G)
L = cc.theories.yang_mills(U)

# A field at rest has no electric part, so it obeys Gauss's law whatever its links are.
links = G.random(space, rng=0)
nudged = G.random(space, rng=1, width=NUDGE) * links
runs = [cc.Evolution(L, space, DT, initial={U: start}) for start in (links, nudged)]


def distance() -> float:
    """The mean difference of |F|² between the runs. No gauge transformation changes it."""
    first, second = ((abs(cc.curvature(run[U]).values) ** 2).sum(axis=(1, 2)) for run in runs)
    return float(abs(first - second).mean())


times, distances = [], []
for _ in range(SAMPLES):
    for run in runs:
        run.advance(STEPS)
    times.append(runs[0].time)
    distances.append(distance())
    print(f"t = {times[-1]:4.0f}   distance = {distances[-1]:.1e}")

exponent, offset = np.polyfit(times, np.log(distances), 1)
print(f"Lyapunov exponent: {exponent:.2f}")
reports = [run.check() for run in runs]
print(reports[0])

# Over five decades or more, the distance stays within a factor 2 of one exponential.
assert distances[-1] > 1e5 * distances[0]
assert abs(np.log(distances) - np.polyval([exponent, offset], times)).max() < np.log(2)
assert all(report.ok for report in reports)
assert all(max(law.residual for law in report if law.name == "gauss") < 1e-12 for report in reports)
