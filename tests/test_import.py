import subprocess
import sys

import pytest

import cupcap as cc


def test_an_import_leaves_the_heavy_folders_for_later():
    script = (
        "import sys, cupcap; cupcap.theories.free; assert set(cupcap.__all__) <= set(dir(cupcap));"
        "print(*sys.modules); [getattr(cupcap, name) for name in cupcap.__all__]"
    )
    run = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True)
    assert not {"scipy", "cupcap.solvers", "cupcap.io"} & set(run.stdout.split())


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="Evolutoin"):
        _ = cc.Evolutoin
