"""Changes that libFuzzer's own, which know only bytes, would seldom make."""

import json
import random
import re
from collections.abc import Iterator
from typing import Any

import atheris

_NUMBERS = b"0 1 2 3 4 8 -1 0.5 1e308 1e-320 nan inf 2147483648 9223372036854775807".split()
_NUMBERS += [b"9" * 30, b"9" * 5000]
_VALUES: list[Any] = [None, True, False, "", "x", [], {}, [[]], -1, 0, 1, 2, 3, 7, 0.5, -0.0]
_VALUES += [1e308, 1e-320, float("nan"), float("inf"), 10**4, 2**31, 2**63, 10**400]


def of_text(data: bytes, max_size: int, seed: int) -> bytes:
    """Half of the time, another number or word, or a line that is dropped or repeated."""
    rng = random.Random(seed)
    unit = rng.choice([rb"-?\d[\d.]*(?:e[-+]?\d+)?", rb"[A-Za-z_]\w+", rb".*\n"])
    pieces = list(re.finditer(unit, data[: data.rfind(b"\n") + 1]))
    if not pieces or rng.random() < 0.5:
        return bytes(atheris.Mutate(data, max_size))
    old, other = rng.choice(pieces), rng.choice(pieces)[0]
    new = rng.choice([b"", other, old[0] + other, rng.choice(_NUMBERS), b"%d" % rng.randrange(99)])
    return (data[: old.start()] + new + data[old.end() :])[:max_size]


def of_json(data: bytes, max_size: int, seed: int) -> bytes:
    """One value is dropped, repeated, nested or replaced. The result is still JSON."""
    rng = random.Random(seed)
    try:
        root = json.loads(data)
    except ValueError:
        return data
    if not (slots := list(_slots(root))):
        return data
    parent, key = rng.choice(slots)
    old = parent[key]
    namesakes = [holder[name] for holder, name in slots if name == key]
    alike = [holder[name] for holder, name in slots if type(holder[name]) is type(old)]
    match rng.randrange(8):
        case 0:
            del parent[key]
        case 1 if isinstance(parent, list):
            parent.insert(key, old)
        case 2:
            parent[key] = old + rng.choice([-1, 1]) if type(old) is int else [old]
        case 3 | 4:
            parent[key] = json.loads(json.dumps(rng.choice(rng.choice([namesakes, alike]))))
        case _:
            parent[key] = rng.choice(_VALUES)
    changed = json.dumps(root).encode()
    return changed if len(changed) <= max_size else data


def _slots(value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _slots(value[key])
