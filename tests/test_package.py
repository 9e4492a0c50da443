"""Promises about the package as a whole: light imports, one-way layers, and pickles that keep opening."""

import ast
import pickle
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from tests.pickles.make import use

ROOT = Path(__file__).parents[1]
# A module may import from its own layer and from those before it.
LAYERS = [
    {"_typing", "_limits", "_constraints", "exceptions"},
    {"_numerics"},
    {"processes", "_series"},
    {"_estimation"},
    {"estimators", "metrics", "simulate"},
    {"preprocessing", "stats"},
    {"model_selection"},
    {"batch", "plotting", "sktime"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def imports_by_module():
    found = {}
    for path in set(ROOT.glob("sklm/**/*.py")) - {ROOT / "sklm/__init__.py"}:
        *package, stem = path.relative_to(ROOT).with_suffix("").parts
        names = found[".".join(package if stem == "__init__" else [*package, stem])] = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(package))
                names.update([base] if node.module else (f"{base}.{alias.name}" for alias in node.names))
    return found


def test_imports_point_one_way():
    graph = imports_by_module()
    assert len(list(TopologicalSorter(graph).static_order())) > 100
    for module, names in graph.items():
        layer = module.split(".")[1]
        assert all(RANK[name.split(".")[1]] <= RANK[layer] for name in names if name.startswith("sklm.")), (
            module
        )
        if layer in ("_numerics", "processes", "_estimation"):
            assert not {name.split(".")[0] for name in names} & {"pandas", "sklearn"}, module


def test_import_loads_nothing_heavy():
    probe = "import sys, sklm; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout
    assert "sklm.stats" in loaded.split()
    assert not set(loaded.split()) & {"sktime", "statsmodels", "arch", "pywt", "matplotlib", "distributed"}


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/pickles/*.pickle")), ids=lambda path: path.stem)
def test_models_pickled_by_a_release_give_the_same_results(path):
    for model, wanted in pickle.loads(path.read_bytes()):
        assert_allclose(use(model), wanted, rtol=1e-7, err_msg=repr(model))
