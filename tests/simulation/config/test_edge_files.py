"""Edge lists as people and libraries save them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import InputError
from bankrun.simulation.config.edge_files import read_edges

EDGES = [(6, 2), (2, 0), (0, 1500)]
FRAME = pd.DataFrame(EDGES, columns=["source", "target"])
WRITERS = {
    "pandas": FRAME.to_csv,
    "pandas, other headings": FRAME.set_axis(["who", "whom"], axis=1).to_csv,
    "pandas, no headings given": pd.DataFrame(EDGES).to_csv,
    "pandas, saved twice": FRAME.reset_index(names="Unnamed: 0").to_csv,
    "pandas, floats": lambda path: FRAME.astype(float).to_csv(path, sep=";", decimal=","),
    "other columns first": FRAME.assign(weight=7)[["weight", "target", "source"]].to_csv,
    "workbook": lambda path: FRAME.to_excel(path, startrow=2, startcol=1),
    "NumPy": lambda path: np.savetxt(path, EDGES, header="from, to; 3 edges"),
    "NumPy, commas": lambda path: np.savetxt(path, EDGES, delimiter=","),
    "NetworkX": lambda path: nx.write_edgelist(
        nx.DiGraph([(*e, {"a": 1, "b": 2}) for e in EDGES]), path
    ),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_libraries_write_is_read(tmp_path, writer):
    path = tmp_path / ("edges.xlsx" if writer == "workbook" else "edges.csv")
    WRITERS[writer](path)
    assert read_edges(path) == EDGES


@pytest.mark.parametrize(
    "text",
    [
        "Who talks to whom\n\nfrom;to;\n6;2;\n;;\n2;0;\n0;1.500;",
        '6,2 # friends\n# family, 1\n2,0\n0,"1,500"',
        "id source target\n1 6 2\n2 2 0\n3 0 1500",
        "6\t2\t0.5\n2\t0\t1\n0\t1500\t1",
    ],
)
def test_what_people_type_is_read(write, text):
    assert read_edges(write(text)) == EDGES


def test_a_column_that_is_not_used_is_named(write, caplog):
    read_edges(write("source,target,weight\n0,1,5\n1,2,3"))
    assert "columns 1 and 2. These columns were not used: 3." in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n0,1\n#REF!,2\n2,3", "line 3: '#REF!,2' does not name two depositors"),
        ("#N/A,#N/A\n2,3", "line 1"),
        ("a,b\n0,1\n1,#DIV/0!", "line 3"),
        ("a,b\n0,1\n,2", "line 3"),
        ("a,b\n0,1\n1.5,2", "line 3"),
        ("a,b\n0,1\n2,1\n3,1,500", "line 4"),
        ("0,6,2\n1,2,0", "may be 0-6 or 6-2"),
        ("0,1,1\n1,0,0\n1,0,0", "looks like a matrix"),
        ("a,b\nAnn,Bo", "holds no edges"),
    ],
)
def test_a_row_that_is_no_edge_or_a_file_with_two_readings_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_edges(write(text))


@pytest.mark.parametrize(
    ("text", "shape"),
    [(",0,1,2\n0,0,2,0\n1,2,0,3\n2,0,3,0\n", "a matrix"), ("0;1;2\n1;2\n2;4;3\n", "neighbours")],
)
def test_a_labelled_matrix_and_a_list_of_neighbours_are_not_taken_for_edges(tmp_path, text, shape):
    (tmp_path / "network.csv").write_text(text)
    with pytest.raises(InputError, match=shape):
        read_edges(tmp_path / "network.csv")


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 2, 0], [0, 0, 3], [1, 0, 0]],
        [[5, 2, 1], [2, 7, 3], [1, 3, 4]],
        [[0, 0.5, 0, 1], [0, 0, 3, 0], [1, 0, 0, 2], [2, 1, 0, 0]],
    ],
)
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("index", [False, True])
def test_a_matrix_of_weights_is_not_taken_for_edges(tmp_path, matrix, header, index):
    pd.DataFrame(matrix).to_csv(tmp_path / "network.csv", header=header, index=index)
    with pytest.raises(InputError, match="looks like a matrix"):
        read_edges(tmp_path / "network.csv")
