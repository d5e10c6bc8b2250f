"""The C++ engine, against an interpreter written in NumPy."""

import gc
import os
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import fsum
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_info, threadpool_limits

from cupcap import _core

engine = _core.stencil
Op = engine.Op
FAR = 2**62
FUNCTIONS = {
    Op.ABS: np.abs,
    Op.RECIPROCAL: np.reciprocal,
    Op.SQRT: np.sqrt,
    Op.SIN: np.sin,
    Op.COS: np.cos,
    Op.SINH: np.sinh,
    Op.COSH: np.cosh,
    Op.EXP: np.exp,
    Op.LOG: np.log,
    Op.ATAN2: np.arctan2,
}


class Line(NamedTuple):
    """An instruction whose operands are tuples (slot, component, offset)."""

    op: Op
    target: tuple | None
    sources: list
    coefficients: tuple = ()
    bias: float = 0.0
    box: list | None = None


def register(number):
    return (-1, number, [])


def assemble(lattice, slots, registers, lines, native=True):
    instructions = [
        engine.Instruction(
            line.op,
            line.target and engine.Operand(*line.target),
            [engine.Operand(*source) for source in line.sources],
            *line[3:],
        )
        for line in lines
    ]
    return engine.Program(lattice, slots, registers, instructions, native)


def filled(lattice, values):
    slab = engine.Slab(lattice, len(values), planes=values.shape[1])
    slab.view()[...] = values
    slab.wrap()
    return slab


def whole(lattice):
    return [(0, n) for n in lattice.extents]


def interpret(lattice, lines, arrays, box):
    """Run the lines on the arrays, in place. Return each tally's values and sites."""
    sites = np.stack(np.meshgrid(*(np.arange(*r) for r in box), indexing="ij"))
    sites = sites.reshape(len(box), -1)
    registers, tallies = {}, []

    def load(slot, component, offset):
        if slot == -1:
            return registers[component]
        array, at = arrays[slot][component], sites + np.c_[offset]
        stored = lattice.periodic[-1] | ((at[-1] >= 0) & (at[-1] < array.shape[-1]))
        return np.where(stored, array[tuple(at % np.c_[list(array.shape)])], 0.0)

    for line in lines:
        x = [load(*source) for source in line.sources]
        lo, hi = np.transpose(line.box or box)
        inside = ((np.c_[lo] <= sites) & (sites < np.c_[hi])).all(axis=0)
        value = np.zeros(sites.shape[1])
        if line.op == Op.TALLY:
            tallies.append((x[0][inside], sites.T[inside]))
            continue
        if line.op == Op.COMBINE:
            value += line.bias + sum(c * a for c, a in zip(line.coefficients, x, strict=True))
        elif line.op == Op.MULTIPLY:
            value += sum(c * x[2 * t] * x[2 * t + 1] for t, c in enumerate(line.coefficients))
        elif line.op == Op.CLIP:
            value[inside] = x[0][inside]
            inside[:] = True
        else:
            value = x[0] ** line.bias if line.op == Op.POWER else FUNCTIONS[line.op](*x)
        slot, component, _ = line.target
        if slot == -1:
            registers[component] = value
        else:
            array = arrays[slot][component]
            array[tuple(sites[:, inside] % np.c_[list(array.shape)])] = value[inside]
    return tallies


def random_box(rng, extents):
    return [
        (-FAR, FAR) if rng.random() < 0.5 else (rng.integers(-2, n // 2 + 1), rng.integers(n + 3))
        for n in extents
    ]


def random_lines(rng, extents, registers):
    """Read slots 0 and 1 anywhere, and read and write slot 2 in place."""
    written = []

    def source():
        if written and rng.random() < 0.5:
            return written[rng.integers(len(written))]
        slot = rng.integers(3)
        return (slot, rng.integers(2), list(rng.integers(-8, 9, len(extents)) * (slot != 2)))

    for _ in range(30):
        op = [Op.COMBINE, Op.COMBINE, Op.MULTIPLY, Op.SIN, Op.CLIP, Op.TALLY][rng.integers(6)]
        terms = rng.integers(6) if op in (Op.COMBINE, Op.MULTIPLY) else 0
        sources = [source() for _ in range({Op.COMBINE: terms, Op.MULTIPLY: 2 * terms}.get(op, 1))]
        if op == Op.TALLY:
            target = None
        elif rng.random() < 0.6:
            target = register(rng.integers(4) * (registers // 4))
            written.append(target)
        else:
            target = (2, rng.integers(2), [0] * len(extents))
        bias = rng.normal() if op == Op.COMBINE else 0.0
        box = random_box(rng, extents) if rng.random() < 0.6 else None
        yield Line(op, target, sources, rng.uniform(-0.4, 0.4, terms), bias, box)


SHAPES = [
    (1, 1),
    (3, 2),
    (5, 7),
    (1, 5003),
    (4, 3, 8),
    (2, 1, 9),
    (6, 5, 257),
    (3, 2, 3, 97),
    (2, 3, 1, 4, 15),
    (2, 1, 2, 1, 2, 3, 3),
]


@pytest.mark.parametrize("extents", SHAPES, ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_random_programs(extents, seed):
    rng = np.random.default_rng([seed, *extents])
    periodic = [*(rng.random(len(extents) - 1) < 0.5), seed % 2 == 0]
    lattice = engine.Lattice(extents, periodic)
    registers = [4, 40, 2000][seed % 3]
    box = whole(lattice)
    planes = [extents[0]] * 3
    if seed >= 2:
        planes[1:] = rng.integers(1, 6, 2)
        box = [(rng.integers(n // 3 + 1), n - rng.integers(n // 3 + 1)) for n in extents]
        start = rng.integers(-20, 20) if seed >= 4 else -1
        box[0] = (start, start + planes[2])
    arrays = [rng.uniform(-1, 1, (2, n, *extents[1:])) for n in planes]
    slabs = [filled(lattice, array) for array in arrays]
    lines = list(random_lines(rng, extents, registers))
    # Reading what was stored, at both ends of the reach, shows whether the ghosts kept up.
    outer = [0] * (len(extents) - 1)
    ghosts = [Line(Op.TALLY, None, [(2, c, [*outer, z])]) for c in (0, 1) for z in (-8, 8)]

    for program, sites in [(lines, box), (ghosts, [box[0], *whole(lattice)[1:]])]:
        tallies = assemble(lattice, 3, registers, program).run(slabs, sites)
        expected = interpret(lattice, program, arrays, sites)
        for slab, array in zip(slabs, arrays, strict=True):
            assert_allclose(slab.view(), array, rtol=1e-12, atol=1e-13)
        for tally, (values, at) in zip(tallies, expected, strict=True):
            size = np.abs(values)
            assert tally.sum == pytest.approx(fsum(values), abs=1e-13 * (1 + size.sum()))
            assert tally.absolute_sum == pytest.approx(fsum(size), rel=1e-12)
            assert tally.largest == pytest.approx(size.max(initial=0), rel=1e-12)
            assert tally.where == (list(at[size.argmax()]) if len(at) else [])


def test_a_long_program_with_a_long_sum():
    lattice = engine.Lattice([2, 150], [True, True])
    values = np.arange(300.0).reshape(1, 2, 150)
    slab = filled(lattice, values)
    here, registers = (0, 0, [0, 0]), [register(r) for r in range(2000)]
    lines = [Line(Op.COMBINE, r, [here], [1]) for r in registers]
    lines += [Line(Op.COMBINE, r, [r], [1], bias=r[1]) for r in registers] * 9
    lines.append(Line(Op.COMBINE, here, registers, [1] * 2000))
    assemble(lattice, 1, 2000, lines).run([slab], whole(lattice))
    assert_array_equal(slab.view(), 2000 * values + 9 * sum(range(2000)))


@pytest.mark.parametrize("op", [*FUNCTIONS, Op.POWER], ids=lambda op: op.name)
def test_functions(op):
    lattice = engine.Lattice([2, 77], [False, False])
    values = np.random.default_rng(0).uniform(-3, 3, (3, 2, 77))
    slab = filled(lattice, values)
    sources = [(0, c, [0, 0]) for c in range(2 if op == Op.ATAN2 else 1)]
    lines = [Line(op, (0, 2, [0, 0]), sources, bias=-1.5 if op == Op.POWER else 0.0)]
    assemble(lattice, 1, 0, lines).run([slab], whole(lattice))
    with np.errstate(invalid="ignore"):
        interpret(lattice, lines, [values], whole(lattice))
    assert_allclose(slab.view(), values, rtol=1e-14)


def tally_of(values, box=None):
    lattice = engine.Lattice(values.shape, [False] * values.ndim)
    lines = [
        Line(Op.CLIP, register(0), [(0, 0, [0] * values.ndim)], box=box),
        Line(Op.TALLY, None, [register(0)]),
    ]
    (tally,) = assemble(lattice, 1, 1, lines).run([filled(lattice, values[None])], whole(lattice))
    return tally.sum, tally.absolute_sum, tally.largest, tally.where


def test_nan_reaches_a_tally_unless_clipped():
    values = np.ones((3, 20))
    values[1, 11] = values[2, 3] = np.nan
    *numbers, where = tally_of(values)
    assert np.isnan(numbers).all()
    assert where == [1, 11]
    assert tally_of(values, [(-FAR, FAR), (4, 11)]) == (21, 21, 1, [0, 4])


def test_tallies_are_compensated_across_rows():
    values = np.ones((100_002, 1))
    values[0], values[-1] = 1e17, -1e17
    assert tally_of(values)[0] == 100_000


@pytest.mark.parametrize("extents", [(1, 300_001), (37, 41, 211)], ids=str)
def test_tallies_do_not_depend_on_threads(extents):
    if not any(pool["user_api"] == "openmp" for pool in threadpool_info()):
        pytest.skip("built without OpenMP")
    values = np.random.default_rng(0).normal(size=extents)
    results = []
    for threads in (1, 2, 5):
        with threadpool_limits(threads):
            assert _core.max_threads() == threads
            results.append(tally_of(values))
    with ThreadPoolExecutor(3) as pool:
        results += pool.map(tally_of, [values] * 3)
    assert all(result == results[0] for result in results)
    assert results[0][0] == pytest.approx(fsum(values.flat), abs=1e-10)


def test_a_view_is_aligned_and_keeps_its_slab_alive():
    lattice = engine.Lattice([4, 16, 48], [True] * 3)
    assert engine.Slab(lattice, 2).nbytes == engine.Slab.size_in_bytes(lattice, 2)
    view = engine.Slab(lattice, 2).view()
    gc.collect()
    assert view.shape == (2, 4, 16, 48)
    assert not view.any()
    assert view.ctypes.data % 64 == 0
    assert view.strides[0] % 128 == view.strides[1] % 128 == 64


def leapfrog(rng, extents, reach, walls):
    """A nonlinear step for two components, with a constant in slot 3 and loads at every corner."""
    here = [0] * len(extents)
    box = [(1, n - 1) if n > 2 else (0, n) for n in extents] if walls else None
    lines = [Line(Op.MULTIPLY, register(0), [(1, 0, here), (3, 0, [1] * len(extents))], [0.1])]
    for c in range(2):
        corners = [[i, j, *rng.integers(-1, 2, len(extents) - 2)] for i in (-1, 1) for j in (-1, 1)]
        loads = [(1, rng.integers(2), list(np.multiply(reach, corner))) for corner in corners]
        coefficients = [-1, 1, *rng.uniform(-0.2, 0.2, 4)]
        sources = [(0, c, here), register(0), *loads]
        lines.append(Line(Op.COMBINE, (2, c, here), sources, coefficients, box=box))
    return lines


def marcher_of(lattice, lines, arrays, cache_bytes=None):
    slabs = [filled(lattice, array) for array in arrays]
    program = assemble(lattice, len(slabs) + 1, 1, lines)
    return engine.Marcher(program, slabs, cache_bytes), slabs


@pytest.mark.parametrize("extents", [(1, 1), (1, 30), (5, 4, 11), (3, 2, 4, 9)], ids=str)
@pytest.mark.parametrize("walls", [False, True])
def test_marching_and_rebinding(extents, walls):
    rng = np.random.default_rng(1)
    lattice = engine.Lattice(extents, [not walls] * len(extents))
    lines = leapfrog(rng, extents, 1, walls)
    earlier, current, *constants = rng.normal(size=(4, 2, *extents))
    marcher, slabs = marcher_of(lattice, lines, [earlier, current, constants[0]])
    for constant in constants:
        marcher.rebind(3, filled(lattice, constant))
        marcher.advance(3)
        for _ in range(3):
            interpret(lattice, lines, [earlier, current, earlier, constant], whole(lattice))
            earlier, current = current, earlier
        assert_allclose(slabs[(marcher.steps + 1) % 2].view(), current, atol=1e-13)
    assert (marcher.steps, marcher.blown_at) == (6, None)


@pytest.mark.parametrize(
    ("extents", "cache_bytes"),
    [
        ((85, 61, 9), 350_000),
        ((96, 40, 3), 150_000),
        ((301, 3, 21), 100_000),
        ((3, 401, 13), 150_000),
        ((1, 20_003), 30_000),
        ((43, 1001), 100_000),
        ((701, 37), 60_000),
        ((83, 45, 2, 3), 400_000),
    ],
    ids=str,
)
@pytest.mark.parametrize("reach", [1, 2])
@pytest.mark.parametrize("walls", [False, True])
def test_tiles_threads_and_splits_change_no_bit(extents, cache_bytes, reach, walls):
    rng = np.random.default_rng(2)
    lattice = engine.Lattice(extents, [not walls] * len(extents))
    lines = leapfrog(rng, extents, reach, walls)
    arrays = rng.normal(size=(3, 2, *extents))
    with threadpool_limits(1):
        plain, expected = marcher_of(lattice, lines, arrays, FAR)
        plain.advance(35)
    assert (plain.steps_per_pass, plain.blown_at) == (1, None)

    for threads, split in [(1, [35]), (2, [1, 0, 21, 13]), (3, [2, 33])]:
        for cache in (cache_bytes, FAR):
            with threadpool_limits(threads):
                marcher, slabs = marcher_of(lattice, lines, arrays, cache)
                for n in split:
                    marcher.advance(n)
            assert (marcher.steps_per_pass > 1) == (cache != FAR)
            for slab, reference in zip(slabs, expected, strict=True):
                assert_array_equal(slab.view(), reference.view())


@pytest.mark.parametrize("op", [Op.COMBINE, Op.ABS, Op.CLIP], ids=lambda op: op.name)
@pytest.mark.parametrize(("seed", "step"), [(2.0**1001, 23), (2.0**1023, 1), (np.nan, 1)])
@pytest.mark.parametrize("site", [(0, 0, 0), (31, 17, 10)], ids=str)
def test_the_step_that_blows_up(op, seed, step, site):
    lattice = engine.Lattice([50, 60, 11], [True] * 3)
    arrays = np.ones((2, 1, 50, 60, 11))
    arrays[1, 0][site] = seed
    lines = [
        Line(Op.COMBINE, register(0), [(1, 0, [1, -1, 1])], [2]),
        Line(op, (2, 0, [0, 0, 0]), [register(0)], [1] if op == Op.COMBINE else []),
    ]
    for threads, cache, chunk in [(1, FAR, 100), (2, FAR, 7), (1, 50_000, 5), (2, 50_000, 100)]:
        with threadpool_limits(threads):
            marcher, _ = marcher_of(lattice, lines, arrays, cache)
            for _ in range(10):
                marcher.advance(chunk)
        assert marcher.blown_at == step
        assert step <= marcher.steps < step + marcher.steps_per_pass


def test_values_that_are_not_stored_do_not_blow_up():
    lattice = engine.Lattice([3, 20], [False, False])
    arrays = np.ones((2, 1, 3, 20))
    arrays[..., 0] = 0
    lines = [
        Line(Op.RECIPROCAL, register(0), [(1, 0, [0, 0])]),
        Line(Op.COMBINE, (2, 0, [0, 0]), [register(0)], [1], box=[(0, 3), (1, 20)]),
    ]
    marcher, _ = marcher_of(lattice, lines, arrays)
    marcher.advance(4)
    assert (marcher.steps, marcher.blown_at) == (4, None)


LATTICE = engine.Lattice([4, 5], [True, False])
HERE = (0, 0, [0, 0])
STEP = Line(Op.ABS, (2, 0, [0, 0]), [(1, 1, [1, 0])])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (Line(Op.COMBINE, HERE, [HERE]), "one source for each"),
        (Line(Op.MULTIPLY, HERE, [HERE], [1]), "two sources for each"),
        (Line(Op.ATAN2, HERE, [HERE]), "two sources"),
        (Line(Op.SIN, HERE, []), "one source"),
        (Line(Op.SIN, HERE, [HERE], bias=1), "bias"),
        (Line(Op.SIN, None, [HERE]), "target"),
        (Line(Op.TALLY, HERE, [HERE]), "target"),
        (Line(Op.SIN, (0, 0, [0, 1]), [HERE]), "offset of a target"),
        (Line(Op.SIN, HERE, [(0, 0, [0, 9])]), "-8 to 8"),
        (Line(Op.SIN, HERE, [(0, 0, [0])]), "each axis"),
        (Line(Op.SIN, HERE, [(1, 0, [0, 0])]), "slot"),
        (Line(Op.SIN, HERE, [(0, -1, [0, 0])]), "negative"),
        (Line(Op.SIN, register(1), [HERE]), "less than registers"),
        (Line(Op.SIN, HERE, [register(0)]), "written before"),
        (Line(Op.CLIP, HERE, [HERE], box=[(0, 1)]), "box"),
    ],
)
def test_malformed_instructions_are_refused(line, message):
    with pytest.raises(ValueError, match=f"instruction 0: .*{message}"):
        assemble(LATTICE, 1, 1, [line])


def slabs(count, components=2, lattice=LATTICE, planes=None):
    return [engine.Slab(lattice, components, planes) for _ in range(count)]


def run(given, box=((0, 4), (0, 5))):
    assemble(LATTICE, 3, 0, [STEP]).run(given, box)


def march(given, line=STEP):
    return engine.Marcher(assemble(LATTICE, 4, 0, [line]), given)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: engine.Lattice([4], [True]), "2 to 7"),
        (lambda: engine.Lattice([4, 0], [True, True]), "extents"),
        (lambda: engine.Lattice([4, 4], [True]), "periodic"),
        (lambda: slabs(1, components=0), "components"),
        (lambda: slabs(1, planes=0), "planes"),
        (lambda: slabs(1, lattice=engine.Lattice([2**30] * 3, [True] * 3)), "exceed"),
        (lambda: run(slabs(2)), "3 slots"),
        (lambda: run([None] * 3), "slot 0"),
        (lambda: run(slabs(3, components=1)), "slot 1 .* 2 components"),
        (lambda: run(slabs(3, lattice=engine.Lattice([4, 6], [True, False]))), "lattice"),
        (lambda: run(slabs(3), [(0, 4), (0, 6)]), "axis 1"),
        (lambda: run(slabs(3), [(-FAR, FAR), (0, 5)]), "axis 0"),
        (lambda: run(slabs(3), [(0, 4)]), "each axis"),
        (lambda: march(slabs(2)), "3 in all"),
        (lambda: march(slabs(1) * 3), "of its own"),
        (lambda: march(slabs(1, components=1) + slabs(2)), "2 components"),
        (lambda: march(slabs(3, planes=2)), "ring"),
        (lambda: march(slabs(3), STEP._replace(sources=[(0, 0, [0, 1])])), "offset zero"),
        (lambda: march(slabs(3), STEP._replace(target=(1, 0, [0, 0]))), "slot 2 only"),
        (lambda: march(slabs(3), Line(Op.TALLY, None, [HERE])), "TALLY"),
        (lambda: march(slabs(3)).rebind(1, *slabs(1)), "constant"),
        (lambda: march(slabs(3)).advance(-1), "negative"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("name", sorted({*_core.instruction_sets()} - {_core.instruction_set}))
def test_other_instruction_sets(name):
    code = (
        "import sys, pytest, cupcap._core as core;"
        f"assert core.instruction_set == {name!r};"
        "sys.exit(pytest.main(sys.argv[1:]))"
    )
    chosen = "random_programs or functions or nan or blow or (tiles and 1001)"
    result = subprocess.run(
        [sys.executable, "-c", code, __file__, "-qx", "-p", "no:cacheprovider", "-k", chosen],
        env={**os.environ, "CUPCAP_SIMD": name},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr


def run_both_ways(lattice, registers, lines, arrays):
    """What the lines store as machine code, and by the row kernels."""
    results = []
    for native in (True, False):
        slabs = [filled(lattice, array) for array in arrays]
        program = assemble(lattice, len(slabs), registers, lines, native)
        if native and not program.routines:
            pytest.skip("no machine code is written for this processor")
        assert native or not program.routines
        program.run(slabs, whole(lattice))
        results.append(slabs[-1].view())
    return results


@pytest.mark.parametrize("extents", SHAPES, ids=str)
@pytest.mark.parametrize("single", [False, True])
def test_machine_code_rounds_as_the_row_kernels_do(extents, single):
    rng = np.random.default_rng([single, *extents])
    lattice = engine.Lattice(extents, list(rng.random(len(extents)) < 0.5), single)
    arrays = rng.uniform(-1, 1, (3, 2, *extents))
    lines = list(random_lines(rng, extents, 40))
    assert_array_equal(*run_both_ways(lattice, 40, lines, arrays))


@pytest.mark.parametrize("single", [False, True])
def test_machine_code_with_more_values_and_rows_than_registers(single):
    rng, count = np.random.default_rng(0), 90
    lattice = engine.Lattice([5, 77], [True, True], single)
    rows = [(0, c, list(rng.integers(-2, 3, 2))) for c in range(count)]
    held = [register(r) for r in range(count)]
    lines = [Line(Op.MULTIPLY, r, [x, rows[0]], [0.7]) for r, x in zip(held, rows, strict=True)]
    for c in range(3):
        factors = [held[i] for i in rng.permutation(count)]
        lines.append(Line(Op.MULTIPLY, (1, c, [0, 0]), factors, rng.normal(size=count // 2)))
    arrays = [rng.normal(size=(count, 5, 77)), np.zeros((3, 5, 77))]
    native, plain = run_both_ways(lattice, count, lines, arrays)
    assert_array_equal(native, plain)
    interpret(lattice, lines, arrays, whole(lattice))
    assert_allclose(native, arrays[1], atol=1e-4 if single else 1e-12)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="others are not slow on subnormals")
def test_marching_flushes_subnormals_and_restores_the_mode():
    lattice, here = engine.Lattice([1, 9], [True, True]), [0, 0]
    lines = [Line(Op.COMBINE, (2, 0, here), [(1, 0, here)], [1e-10])]
    marcher, slabs = marcher_of(lattice, lines, np.full((2, 1, 1, 9), 1e-300))
    marcher.advance(1)
    assert not slabs[0].view().any()
    assert slabs[1].view().max() * 1e-10 > 0
