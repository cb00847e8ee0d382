"""The package as a whole: its layers, what it imports, and its wheel."""

import ast
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

from bankrun import simulation
from support import ROOT

SOURCES = ("model", "simulation", "configs", "docs/lessons")
LAYERS = [
    ["model", "configs"],
    ["errors"],
    ["amounts", "ticker"],
    ["fields"],
    ["text"],
    ["files", "data"],
    ["tables"],
    ["config", "filings"],
    ["engine"],
    ["check", "rules"],
    ["results"],
    ["views"],
    ["result"],
    ["api"],
    ["studies"],
    ["teaching"],
    ["cli"],
]
HEIGHTS = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def imports(path):
    package = ".".join(["bankrun", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["bankrun", *parts]).removesuffix(".__init__")


@cache
def import_graph():
    """Which of our files imports which, wherever in the file, and for whatever purpose."""
    paths = {
        module_of(p): p for top in ("model", "simulation") for p in ROOT.glob(f"{top}/**/*.py")
    }
    graph = nx.DiGraph()
    for module, path in paths.items():
        for name in imports(path):
            target = name if name in paths else name.rpartition(".")[0]
            if target in paths:
                graph.add_edge(module, target)
    return graph


def part(module):
    return module.removeprefix("bankrun.").removeprefix("simulation.").split(".")[0]


def test_imports_point_one_way():
    """The bundled rules alone come in by the front door, as a user's do."""
    for source, target in import_graph().edges:
        if target == "bankrun.simulation":
            assert part(source) == "rules"
        elif source != "bankrun.simulation" and part(source) != part(target):
            assert HEIGHTS[part(target)] < HEIGHTS[part(source)], (source, target)


def test_no_files_import_each_other_in_a_circle():
    assert len(import_graph()) > 100
    assert list(nx.simple_cycles(import_graph())) == []


def test_the_engine_cannot_reach_a_solver():
    graph = import_graph()
    reached = {
        target
        for source in graph
        if part(source) == "engine"
        for target in nx.descendants(graph, source)
        if part(target) == "model"
    }
    accounting = "arrays", "balance_sheet", "impact", "markets", "resolution"
    assert reached == {f"bankrun.model.{name}" for name in accounting}


def test_the_mathematics_needs_only_numpy():
    for path in ROOT.glob("model/*.py"):
        outside = [module for module in imports(path) if not module.startswith("bankrun.model.")]
        assert {module.split(".")[0] for module in outside} <= {"numpy", *sys.stdlib_module_names}


def test_every_exported_name_exists():
    assert {getattr(simulation, name).__name__ for name in simulation.__all__} == {*dir(simulation)}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"mesa", "matplotlib", "pandas"}),
        (["solve", "svb-2021q4", "--explain"], {"mesa", "matplotlib", "pandas"}),
        (["run", "svb-2021q4", "--no-plots"], {"matplotlib", "numba"}),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted):
    script = (
        "import atexit, sys; from bankrun.simulation.cli import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, check=True
    )
    loaded = set(done.stderr.decode().split())
    assert "typer" in loaded
    assert not loaded & unwanted


def test_the_wheel_holds_every_source_file_and_runs_beside_a_users_model_py():
    for name in SOURCES:
        shutil.copytree(ROOT / name, f"source/{name}", ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, "source")
    files = [path for name in SOURCES for path in Path("source", name).rglob("*.*")]
    build = "from setuptools import build_meta; build_meta.build_wheel('../dist')"
    subprocess.run([sys.executable, "-c", build], cwd="source", check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    names = {path.relative_to("source").as_posix().removeprefix("docs/") for path in files}
    assert held == {f"bankrun/{name}" for name in names}

    Path("model.py").write_text("raise SystemExit('the wrong model.py')")
    script = "import sys; from bankrun.simulation import cli;"
    script += "assert cli.__file__.startswith(sys.path[1]); cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "run", "svb-2021q4", "--json", "--no-plots"],
        env=os.environ | {"PYTHONPATH": str(Path("site").resolve())},
        capture_output=True,
        check=True,
    )
    assert json.loads(done.stdout)["check"] == "match"
