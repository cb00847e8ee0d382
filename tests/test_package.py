"""The package as a whole: its layers, what it imports, and its wheel."""

import ast
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from bankrun import simulation
from support import ROOT

SOURCES = ("model", "simulation", "configs", "docs/lessons")
LAYERS = [
    ["model", "configs"],
    ["errors", "text", "fields"],
    ["tables", "workers"],
    ["data"],
    ["config", "engine"],
    ["check"],
    ["record"],
    ["contagion"],
    ["views", "folders"],
    ["api", "result"],
    ["studies"],
    ["lessons", "web"],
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


def height(module):
    return HEIGHTS[module.removeprefix("bankrun.").removeprefix("simulation.").split(".")[0]]


def test_imports_point_one_way():
    for path in set(ROOT.glob("simulation/**/*.py")) - {ROOT / "simulation" / "__init__.py"}:
        own = height(".".join(path.relative_to(ROOT).with_suffix("").parts))
        ours = [module for module in imports(path) if module.startswith("bankrun.")]
        assert [module for module in ours if height(module) > own] == [], path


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
