import pytest

import cupcap as cc
from cupcap.topology import memory


@pytest.mark.parametrize(
    ("make", "size"),
    [
        (cc.zeros, "8 PB"),
        (cc.random, "8 PB"),
        (lambda M, k: cc.sample(M, k, 1.0), "8 PB"),
        (cc.coboundary_matrix, "120 PB"),
        (cc.Grid.faces, "8 PB"),
        (cc.Grid.centers, "24 PB"),
        (cc.Grid.on_boundary, "1 PB"),
    ],
)
def test_what_cannot_fit_is_refused_with_its_size(make, size):
    with pytest.raises(MemoryError, match=f"needs {size}"):
        make(cc.Grid((100_000,) * 3, periodic=True), 0)


def test_a_size_past_64_bits():
    with pytest.raises(MemoryError, match=r"needs 8.00e\+18 EB"):
        cc.zeros(cc.Grid((10**6,) * 6, periodic=True), 0)


@pytest.mark.parametrize("operator", [cc.coboundary, lambda a: 1j * a, lambda a: a @ [[1, 2]]])
def test_results_are_checked_too(monkeypatch, operator):
    a = cc.zeros(cc.Grid((10, 10), periodic=True), 0)
    monkeypatch.setattr(memory, "_memory_limit", lambda: 1000)
    with pytest.raises(MemoryError, match=r"needs 1\.6 kB, but .* 1 kB"):
        operator(a)


def test_limits_of_control_groups(tmp_path):
    for name, text in {
        "cgroup": "5:cpu:/job\n4:memory:/old\n0::/job/step\n",
        "job/step/memory.max": "max\n",
        "job/memory.max": "2000\n",
        "memory/old/memory.limit_in_bytes": "3000\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert sorted(memory._cgroup_limits(tmp_path / "cgroup", tmp_path)) == [2000, 3000]
    assert not list(memory._cgroup_limits(tmp_path / "absent", tmp_path))
