import tracemalloc
from xml.etree import ElementTree

import numpy as np

import cupcap as cc


def table(x):
    page = ElementTree.fromstring(x._repr_html_())
    return {row[0].text: row[1].text for row in page.iter("tr")}


def test_a_huge_grid_counts_its_faces():
    rows = table(cc.Grid((10**6, 10**6), spacing=(1, 0.5), periodic=(False, True)))
    assert rows["1-faces"] == "2,000,001,000,000"
    assert rows["axis 1"] == "0 to 500000 in 1,000,000 × 0.5, periodic"


def test_the_groups_of_a_mesh_stay_text():
    name = "<script>&'$x$"
    M = cc.SimplicialComplex([[0, 1, 2]], [[0, 0], [2, 0], [0, 3]], groups={name: [[0, 1]]})
    rows = table(M)
    assert (rows["groups"], rows["axis 1"], rows["Euler characteristic"]) == (name, "0 to 3", "1")


def test_a_cochain_gives_its_range_and_its_faults():
    a = cc.Cochain(cc.Grid((2,)), 0, [-1.5, 4, 0])
    a.values[2] = np.nan
    assert repr(a).endswith("; range -1.5 to 4; not finite 1 of 3>")
    assert table(a)["range"] == "-1.5 to 4"
    assert table(cc.Cochain(cc.Grid((2,)), 1, [3 + 4j, 1j]))["moduli"] == "1 to 5"
    assert table(cc.zeros(cc.Grid((2,)), 2)) == {"values": "[]"}


def test_a_large_cochain_is_sampled_and_says_so():
    a = cc.zeros(cc.Grid((1000, 1000)), 0, shape=(2, 2))
    a.values[:, 1, 0] = 7
    tracemalloc.start()
    rows, peak = table(a), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows["sampled range"] == "0 to 7"
    assert peak < a.values.nbytes / 10


def test_a_report_marks_the_law_that_fails():
    laws = cc.Law("good", "<a>", 0, True), cc.Law("bad", "b", 1, True)
    page = ElementTree.fromstring(cc.Report(laws, time=2.5)._repr_html_())
    assert [row[0].text for row in page.iter("tr") if row.get("style")] == ["bad"]
    assert {"<a>", "Laws at time 2.5"} <= set(page.itertext())
