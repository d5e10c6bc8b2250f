"""How every benchmark takes its times."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

Task = Callable[[], object]


def seconds(task: Task) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def best_seconds(tasks: Mapping[Any, Task], rounds: int) -> dict[Any, float]:
    """The shortest time of each task. They take turns, so that a noisy machine slows them all."""
    turns = [{name: seconds(task) for name, task in tasks.items()} for _ in range(rounds)]
    return {name: min(turn[name] for turn in turns) for name in tasks}


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """The result of a call that shares no memory, cache or threads with earlier ones."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
