"""A few words on a cochain's values, at a cost that does not grow with their number."""

import numpy as np

from cupcap.algebra.values import Array

_MOST_READ = 250_000


def summary(values: Array) -> list[tuple[str, str]]:
    """Pairs of a name and a text. Of many numbers it reads a sample, and says so."""
    numbers = values.reshape(-1)
    prefix = "sampled " * (len(numbers) > _MOST_READ)
    if prefix:  # An even stride could keep to one wall of a grid, or one entry of a matrix.
        numbers = numbers[np.random.default_rng(0).integers(len(numbers), size=_MOST_READ // 10)]
    finite, name = numbers[np.isfinite(numbers)], "range"
    if np.iscomplexobj(finite):
        with np.errstate(over="ignore"):
            finite, name = np.abs(finite), "moduli"
    facts = [(prefix + name, f"{finite.min():.4g} to {finite.max():.4g}")] if len(finite) else []
    if faults := len(numbers) - len(finite):
        facts.append((prefix + "not finite", f"{faults:,} of {len(numbers):,}"))
    return facts
