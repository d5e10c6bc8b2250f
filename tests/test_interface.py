"""The public names, signatures and flags are those of interface.txt.

After a change that is meant, write that file anew: python tests/test_interface.py
"""

import argparse
import ast
import difflib
import inspect
import pkgutil
import re
import textwrap
import tomllib
from pathlib import Path

import cupcap as cc
from cupcap import cli

ROOT = Path(__file__).parents[1]
SNAPSHOT = ROOT / "tests/interface.txt"
# These say how objects are made, printed and pickled, and not what can be done with them.
PLUMBING = re.compile(r"__(.*init|new|repr|reduce|.etstate|...attr|replace|annotate.*)__")


def is_private_base(cls):
    return cls.__module__.startswith("cupcap.") and cls.__name__ not in cc.__all__


def signature(function):
    """Without annotations, whose text varies with the releases of Python and NumPy."""
    found = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in found.parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    return re.sub(r"<class '(.*?)'>", r"\1", str(inspect.Signature(parameters)))


def attributes(cls):
    """What a class declares or assigns to self, which only its instances show."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(cls))).body
    for node in definition.body:
        if isinstance(node, ast.AnnAssign):
            yield node.target.id
    for node in ast.walk(definition):
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def describe_member(name, member):
    if isinstance(member, classmethod | staticmethod):
        return f"{name}{signature(member.__func__)}  [on the class]"
    if inspect.isfunction(member):
        return name + signature(member)
    if isinstance(member, property) and member.fset:
        return f"{name}  [settable]"
    return name


def describe_class(path, cls):
    """Members that come from a public base are listed there."""
    bases = cls.__mro__[1:-1]
    made = signature(cls) if inspect.isfunction(cls.__init__) else ""
    public = [base.__name__ for base in bases if not is_private_base(base)]
    public = [name for name in public if name not in ("ABC", "Generic", "Protocol")]
    yield f"class {path}{made}" + (f": {', '.join(public)}" if public else "")

    members = {}
    for owner in (*filter(is_private_base, reversed(bases)), cls):
        members |= dict.fromkeys(attributes(owner)) | vars(owner)
    operators = []
    for name, member in sorted(members.items()):
        if not name.startswith("_"):
            yield f"    {cls.__name__}.{describe_member(name, member)}"
        elif name.endswith("__") and inspect.isfunction(member) and not PLUMBING.fullmatch(name):
            operators.append(name.strip("_"))
    if operators:
        yield f"    {cls.__name__} operators: {' '.join(operators)}"


def describe_module(module):
    for name in sorted(module.__all__):
        path, thing = f"{module.__name__}.{name}", getattr(module, name)
        if inspect.ismodule(thing):
            yield from describe_module(thing)
        elif inspect.isclass(thing):
            yield from describe_class(path, thing)
        else:
            yield path + (signature(thing) if callable(thing) else "")


def describe_command(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from describe_command(command)
            continue
        words = [parser.prog, *(action.option_strings or [action.metavar or action.dest])]
        if action.choices:
            words.append("|".join(map(str, action.choices)))
        if action.nargs:
            words.append(f"[count: {action.nargs}]")
        if action.option_strings and action.required:
            words.append("[required]")
        if action.default not in (None, argparse.SUPPRESS):
            words.append(f"[default: {action.default}]")
        yield "$ " + " ".join(words)


def interface():
    return [*describe_module(cc), *describe_command(cli._parser())]


def test_the_interface_is_the_pinned_one():
    pinned = SNAPSHOT.read_text("utf-8").splitlines()
    changes = "\n".join(
        difflib.unified_diff(pinned, interface(), "pinned", "now", n=0, lineterm="")
    )
    assert not changes, f"{changes}\n\n{__doc__}"


def test_a_public_module_offers_only_what_it_lists():
    for module in (cc, cc.theories, cc.electrodynamics):
        offered = {name for name in vars(module) if not name.startswith("_")}
        # Python itself binds a submodule in its package.
        submodules = {found.name for found in pkgutil.iter_modules(module.__path__)}
        assert offered - submodules <= set(module.__all__)


def test_there_is_one_version():
    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    (cited,) = re.findall(r"^version: (.*)$", (ROOT / "CITATION.cff").read_text("utf-8"), re.M)
    assert cc.__version__ == pyproject["project"]["version"] == cited


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(interface()) + "\n", "utf-8")
