"""The public names, and the direction of imports."""

import ast

import logicpref as lp
from tests.conftest import ROOT

# A module may import from its own layer and from those before it.
LAYERS = [
    {"errors", "verdict"},
    {"deadline", "child"},
    {"datalog"},
    {"backends", "files", "operators", "queries"},
    {"workbench", "pictures"},
    {"cli", "__main__"},
]
# Methods such as closure() run rule files, so they reach upwards, at the moment of the call.
METHODS_REACH = {"logicpref.backends.order", "logicpref.pictures.draw"}


def test_every_public_name_loads_and_is_documented():
    assert sorted(lp.__all__) == sorted(lp._HOME_OF)
    assert all(getattr(lp, name).__doc__ for name in lp.__all__)
    errors = [getattr(lp, name) for name in lp.__all__ if name.endswith("Error")]
    assert all(issubclass(error, lp.LogicPrefError) for error in errors)


def test_imports_run_one_way():
    rank = {part: at for at, layer in enumerate(LAYERS) for part in layer}
    upwards = []
    for path in (ROOT / "logicpref").rglob("*.py"):
        part, tree = (
            path.relative_to(ROOT / "logicpref").parts[0].removesuffix(".py"),
            ast.parse(path.read_text("utf-8")),
        )
        for node in ast.walk(tree) if part != "__init__" else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("logicpref."):
                is_excused = node.module in METHODS_REACH and node not in tree.body
                if rank[node.module.split(".")[1]] > rank[part] and not is_excused:
                    upwards.append((path.name, node.module))
    assert upwards == []
