"""The report can fail: the engine is broken in one place at a time, and a law has to notice.

A step is judged by forms that are lowered apart from it, so every wrong term shows. A fault in the
lowering reaches the judge too, and `ESCAPES` lists those that a run's own report then misses.
"""

import ast
import copy
import inspect
import itertools
from collections import Counter
from contextlib import contextmanager, suppress
from functools import cache
from typing import NamedTuple

import pytest

import cupcap as cc
from cupcap import cap, cop, cup, sharp, theories
from cupcap import coboundary as d
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import compiler, entries, geometry, lowering
from cupcap.stencil.forms import Kind
from cupcap.symbolic import mixing

a, z, A = cc.Field("a"), cc.Field("z", dtype=complex), cc.Field("A", 1)
w, U = cc.Field("w", 2), cc.GaugeField("U", cc.U(1))
u = cc.Constant("u", 1, {(0,): 0.2, (1,): 0.1})


class Setting(NamedTuple):
    L: cc.Lagrangian
    fields: tuple
    shape: tuple
    boundary: str = "fixed"
    given: tuple = ()

    def run(self):
        dim = len(self.shape)
        space = cc.Grid(self.shape, spacing=(0.9, 1.1, 1.3)[:dim], periodic=(0, 1, 0)[:dim])
        initial = {
            f: f.group.random(space, rng=i, width=0.3)
            if isinstance(f, cc.GaugeField)
            else 0.3 * cc.random(space, f.degree, f.shape, f.dtype, rng=i)
            for i, f in enumerate(self.fields)
        }
        given = {
            f: tuple(1 + 0.1 * cc.random(space, k, rng=k) for k in (f.degree - 1, f.degree))
            for f in self.given
        }
        run = cc.Evolution(
            self.L, space, 0.2, initial=initial, given=given, boundary=self.boundary, project=True
        )
        run.advance(3)
        return run


DRIFTING = cop(sharp(d(z)), d(z).H) + 1j * cap(sharp(cup(u, z)), d(z).H)
SETTINGS = {
    "wave": Setting(theories.free(a, mass=0.5), (a,), (5, 4), "free"),
    "maxwell": Setting(theories.maxwell(A), (A,), (5, 4)),
    "medium": Setting(theories.maxwell(A, medium=w), (A,), (5, 4), given=(w,)),
    "sine-gordon": Setting(theories.free(a) + cc.Lagrangian(sharp(cc.cos(a))), (a,), (6,)),
    "links": Setting(theories.yang_mills(U), (U,), (4, 3)),
    "drifting": Setting(
        cc.Lagrangian(DRIFTING - sharp(sharp(sharp(z * z.H), inverse=True) ** 2)),
        (z,),
        (6,),
        "free",
    ),
}


SEARCH = cache(mixing.linear_symmetries)


@pytest.fixture(autouse=True)
def symmetries_are_searched_once(monkeypatch):
    """The search is most of the time that a small run takes, and uses no part of the engine."""
    monkeypatch.setattr(mixing, "linear_symmetries", lambda L, f, probe: SEARCH(L, tuple(f), probe))


def failing_law(setting):
    """The first law that fails in a run's own report, or that stops it from starting."""
    try:
        report = setting.run().check()
    except ValueError as error:
        if "Gauss's law" not in str(error):
            raise
        return "gauss"
    return next((law.name for law in report if not law.ok), None)


@pytest.mark.parametrize("name", SETTINGS)
def test_the_whole_engine_passes(name):
    run = SETTINGS[name].run()
    assert run.check().ok
    assert run.record(3).check().ok


# The step that the engine runs, term by term


class Saboteur:
    """Changes one coefficient or one offset while a step is compiled, and nothing else."""

    def __init__(self, monkeypatch):
        self.target, self.seen, self.active = None, {}, False
        step_by, append, take = Scheme.step_by, compiler._Code._append, compiler._Code._take

        def watched(scheme, increments):
            self.seen, self.active = {"sign": 0, "offset": 0}, True
            try:
                return step_by(scheme, increments)
            finally:
                self.active = False

        def with_sign(code, op, target, sources, coefficients=(), *rest, **options):
            coefficients = [-c if self.strikes("sign") else c for c in coefficients]
            append(code, op, target, sources, coefficients, *rest, **options)

        def with_offset(code, atom):
            # The engine itself refuses a step that reads the earlier level at another site.
            if atom.kind is not Kind.LOAD or atom.detail.slot.time or not self.strikes("offset"):
                return take(code, atom)
            slot, component, (first, *rest) = atom.detail
            return code._load(slot, component, (first - 1 if first > 0 else first + 1, *rest))

        monkeypatch.setattr(Scheme, "step_by", watched)
        monkeypatch.setattr(compiler._Code, "_append", with_sign)
        monkeypatch.setattr(compiler._Code, "_take", with_offset)

    def strikes(self, kind):
        if not self.active:
            return False
        self.seen[kind] += 1
        return self.target == (kind, self.seen[kind] - 1)


@pytest.mark.parametrize("kind", ["sign", "offset"])
@pytest.mark.parametrize("name", ["wave", "maxwell", "medium", "sine-gordon", "links"])
def test_a_law_catches_each_wrong_term_of_a_step(monkeypatch, name, kind):
    saboteur = Saboteur(monkeypatch)
    SETTINGS[name].run()
    count = saboteur.seen[kind]
    assert count >= 4
    verdicts = Counter()
    for index in range(count):
        saboteur.target = kind, index
        try:
            verdicts[failing_law(SETTINGS[name])] += 1
        except (ValueError, cc.BlowUpError) as error:  # It divides by 0, or leaves the group.
            verdicts["not finite" if "finite" in str(error) else error] += 1
    assert set(verdicts) <= {"equations", "gauss", "not finite"}
    assert verdicts["not finite"] <= count / 10


# The source of the geometry and the lowering, expression by expression


OPPOSITES = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Gt: ast.Lt, ast.Lt: ast.Gt}


def changes(node, parent):
    """What one wrong sign or offset can make of an expression, as text."""
    text = ast.unparse(node)
    match parent, node:
        case (ast.Subscript() | ast.Slice() | ast.Attribute(_, "axes"), _):
            pass  # It picks axes.
        case (ast.BinOp(left, ast.Pow()), _) if left is node:
            pass  # The −1 of an alternating sign.
        case (ast.Call(ast.Name("sorted")), _) | (_, ast.BinOp(ast.Subscript(_, ast.Slice()))):
            pass  # It joins axes.
        case _, ast.BinOp(ast.UnaryOp(ast.USub()), ast.Pow()):
            yield from ("1", f"-{text}")
        case _, ast.UnaryOp(ast.USub(), operand):
            yield ast.unparse(operand)
        case _, ast.Name("sign", ast.Load()) | ast.Attribute(_, "sign"):
            yield f"-{text}"
        case _, ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
            yield ast.unparse(ast.BinOp(left, OPPOSITES[type(op)](), right))
        case _, ast.Compare(left, [ast.Gt() | ast.Lt() as op], rest) if "degree" not in text:
            yield ast.unparse(ast.Compare(left, [OPPOSITES[type(op)]()], rest))
        case _, ast.Call(ast.Name("moved"), [offset, *_]):
            yield ast.unparse(offset)
        case _, ast.Attribute(_, "front" | "back" | "whole"):
            yield f"Face({text}.axes, geometry.moved({text}.offset, (1,)))"
        case _, ast.Tuple([ast.Constant(0) | ast.Name("margin") as first, *rest], ast.Load()):
            yield ast.unparse(ast.Tuple([ast.BinOp(first, ast.Add(), ast.Constant(1)), *rest]))
        case ast.Assign([ast.Name("margin")]), ast.Call():
            yield from ("0", "1")


class Mutant(NamedTuple):
    function: object
    code: object

    @contextmanager
    def in_place(self):
        """Other modules have imported the function by name, so it is its code that changes."""
        whole, self.function.__code__ = self.function.__code__, self.code
        try:
            yield
        finally:
            self.function.__code__ = whole


def functions_of(module):
    for item in ast.parse(inspect.getsource(module)).body:
        is_class = isinstance(item, ast.ClassDef)
        owner = getattr(module, item.name) if is_class else module
        for tree in item.body if is_class else [item]:
            if isinstance(tree, ast.FunctionDef) and not tree.decorator_list:
                yield getattr(owner, tree.name), tree


def mutants_of(module, only=None):
    for function, tree in functions_of(module):
        if only and tree.name not in only:
            continue
        parents = {x: node for node in ast.walk(tree) for x in ast.iter_child_nodes(node)}
        for position, node in enumerate(ast.walk(tree)):
            for text in changes(node, parents[node]) if isinstance(node, ast.expr) else ():
                changed, change, scope = copy.deepcopy(tree), ast.parse(text).body[0].value, {}
                place = next(itertools.islice(ast.walk(changed), position, None))
                place.__class__, place.__dict__ = type(change), vars(change)
                exec(ast.unparse(changed), vars(module), scope)
                name = f"{tree.name}: {ast.unparse(node)} -> {text}"
                yield name, Mutant(function, scope[tree.name].__code__)


MUTANTS = [*mutants_of(geometry), *mutants_of(lowering), *mutants_of(entries, ["times", "adjoint"])]
# The mutants that no run's own report catches, and what shows them instead.
ESCAPES = {
    # Another theory, marched and judged alike: mirrored, with another metric, or on another box.
    "moved: x + step * (axis in axes) -> x - step * (axis in axes)": "right fields fail",
    "sharp_weight: -weight -> weight": "right fields fail",
    "sharp_weight: axis > 0 -> axis < 0": "right fields fail",
    "interior: int(axis not in free) -> 0": "right fields fail",
    "interior: (0, n) -> (0 + 1, n)": "right fields fail",
    "interior: n + 1 - margin -> n + 1 + margin": "right fields fail",
    # No run starts, so none has a report.
    "cofacets: moved(face.offset, (axis,), -1) -> face.offset": "right fields fail",
    "cofacets: -1 -> 1": "right fields fail",
    "clip: -FAR -> FAR": "right fields fail",
    # Only the report uses these, and no law fails. Its own flux decides which laws are exact.
    "shifted: x + y -> x - y": "exact laws become approximate",
    "centre: x + 0.5 * (axis in face.axes) -> x - 0.5 * (axis in face.axes)": "places move",
}


def own_report_fails():
    """In a setting that the mutant does not stop from running at all."""
    for setting in SETTINGS.values():
        with suppress(ValueError, cc.BlowUpError):
            if failing_law(setting):
                return True
    return False


@cache
def right_fields():
    """As the whole engine finds them, with its report."""
    recording = SETTINGS["wave"].run().record(3)
    return {a: recording[a]}, cc.check(SETTINGS["wave"].L, {a: recording[a]})


def sign_on_right_fields(values, whole):
    report = cc.check(SETTINGS["wave"].L, values)
    if not report.ok:
        return "right fields fail"
    if sum(law.exact for law in report) < sum(law.exact for law in whole):
        return "exact laws become approximate"
    return "places move" if [x.where for x in report] != [x.where for x in whole] else None


def test_there_are_mutants_of_every_function_with_a_sign_or_an_offset():
    functions = {name.split(":")[0] for name, _ in MUTANTS}
    assert functions >= {"moved", "facets", "cofacets", "_split", "interior", "_splits", "_product"}
    assert set(ESCAPES) <= {name for name, _ in MUTANTS}


@pytest.mark.parametrize(("name", "mutant"), MUTANTS, ids=[name for name, _ in MUTANTS])
def test_a_law_catches_each_wrong_sign_or_offset(name, mutant):
    right = right_fields()
    with mutant.in_place():
        assert (own_report_fails() or sign_on_right_fields(*right)) == ESCAPES.get(name, True)
