import pytest

import cupcap as cc

EDGES = (("Zürich Süd", "Genève"), ("Genève", 7), (7, "Genève"), (7, 7))
WEIGHTS = [0.5, 2.25, 3, 1e-3]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "edges.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cc.Network.from_file(path, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", ", ", ";", "\t", "   "])
def test_one_network_in_every_layout(read, delimiter, encoding):
    rows = [[str(a), str(b), str(w)] for (a, b), w in zip(EDGES, WEIGHTS, strict=True)]
    if delimiter == ";":
        rows = [[a, b, w.replace(".", ",")] for a, b, w in rows]
    if delimiter == "   ":
        rows[0][0] = f'"{rows[0][0]}"'
    for top in (
        [],
        [["von", "nach", "Widerstand"]],
        [["Survey of 2024"], [], ["from", "to", "R"]],
        [["Lines, north"], ["# a comment"], ["", "", ""], ["a", "b", "resistance"]],
    ):
        text = "\r\n".join(map(delimiter.join, [*top, *rows[:2], [], *rows[2:]]))
        net = read(text.encode(encoding))
        assert (net.edges, net.resistance.tolist()) == (EDGES, WEIGHTS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1.0e0 2.0 0.25\n", {"weights": "conductance"}),
        ("1 2 4,0\n", {}),
        ("1\t2 4 # cable\n", {}),
        (",,1,2,4,,\n", {}),
        ("1,,2,4\n", {}),
        ("1,,2,4,9\n", {"columns": (0, 2, 3)}),
        ("from,to,reactance,remarks\n1,2,4,new\n", {}),
        ("ohms,from,to\n4,1,2\n", {}),
        ("target,source,weight\n2,1,4\n", {}),
        (",from_bus,to_bus,length,R (ohm),note\n0,1,2,17,4\n", {}),
        ("fbus tbus r x\n1 2 9 4\n", {"columns": ("fbus", "tbus", "x")}),
        ("9 4 1 2\n", {"columns": (2, 3, 1)}),
        ("1\t2\t4,000\n", {"decimal": ","}),
    ],
)
def test_the_right_columns(read, text, options):
    net = read(text, **options)
    assert (net.edges, net.resistance.tolist()) == (((1, 2),), [4])


def test_two_columns_are_unit_resistors(read):
    net = read("from,to\nBus 1,Bus 2\nBus 2,Bus 3\n")
    assert net.effective_resistance("Bus 1", "Bus 3") == pytest.approx(2)
    assert read("Bus 1\tBus 2\n").nodes == ("Bus 1", "Bus 2")
    assert read("left right\n1 2\n2 3\n").nodes == (1, 2, 3)


def test_names(read):
    net = read(f"{2**60} {2**60 + 1} 1\nnan 1.5 1\n")
    assert net.nodes == (2**60, 2**60 + 1, "nan", 1.5)
    assert read("Омск,Тверь,1".encode("cp1251"), encoding="cp1251").nodes == ("Омск", "Тверь")


@pytest.mark.parametrize(
    "weight", ["0", "-2", "inf", "nan", "1e999", "1e300", "1e-300", "1O", "", "1,2"]
)
@pytest.mark.parametrize("line", [1, 3])
def test_a_bad_weight_gives_its_line(read, weight, line):
    lines = ["a,b,1", "b,c,2", "c,a,3"]
    lines.insert(line - 1, f"a,c,{weight}")
    with pytest.raises(ValueError, match=rf"edges\.txt: line {line + 1}:"):
        read("\n" + "\n".join(lines))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("from,to,resistance\n", "expected two nodes"),
        (b"PK\3\4\0\0\0\1\2", "not text"),
        ("a,b,conductance\n1,2,3\n", "give weights='conductance'"),
        ("a,b,1\nZürich,b,1\n".encode() + b"\xe9,b,1", "line 3 is not text in utf-8"),
        (b"a,b,1\nb\0,c,1\n", "line 2 is not text"),
        ("from,resistance\n1,2\n", "needs two nodes"),
        ("1,2,3,4\n", "give columns="),
        ("1\t2\t1,234\n", "line 1: .* decimals or thousands"),
        ("1;2;0,5\n2;3;1.234\n", "line 2"),
        ('1,2,0.5\n2,3,"1,250.25"\n', "line 2: .* thousands separator"),
        ("1,2\n2,3\n3,4,5\n", "line 3: expected 2 fields"),
        ("1,2,3\n2,3\n3,4\n", "line 1"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
