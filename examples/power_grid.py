"""Losses on a ring main: one feeder, equal loads round a ring, and what a broken line costs."""

import math

import cupcap as cc

STATIONS, OHMS, AMPERES, VOLTS = 12, 0.05, 40.0, 750.0

names = ["feeder", *(f"station {k}" for k in range(1, STATIONS))]
lines = list(zip(names, names[1:] + names[:1], strict=True))
loads = dict.fromkeys(names[1:], -AMPERES)

ring = cc.Network(lines, OHMS)
flow = ring.solve(loads, fixed={"feeder": VOLTS})
print(flow.check())
print(f"\nWhole ring: lowest voltage {flow.potentials.min():.0f} V, losses {flow.heat.sum():.0f} W")

print("\nWith one line out:")
for line in lines[: STATIONS // 2]:
    outage = cc.Network([x for x in lines if x != line], OHMS).solve(loads, fixed={"feeder": VOLTS})
    print(f"{' - '.join(line):22} {outage.potentials.min():4.0f} V {outage.heat.sum():6.0f} W")

# The voltage sags along a parabola, and the two arcs to a station are resistors in parallel.
for k, resistance in enumerate(ring.effective_resistance("feeder", names)):
    assert math.isclose(flow[names[k]], VOLTS - AMPERES * OHMS * k * (STATIONS - k) / 2)
    assert math.isclose(resistance, OHMS * k * (STATIONS - k) / STATIONS)
assert math.isclose(flow.heat.sum(), OHMS * AMPERES**2 * STATIONS * (STATIONS**2 - 1) / 12)
