"""The public names, and the seams between the modules."""

import ast
import graphlib

import logicpref as lp
from logicpref.datalog.loader import shipped
from logicpref.datalog.schema import Derived, Facts
from logicpref.operators.methods import METHODS
from tests.conftest import ROOT

# A module may import from its own layer and from those before it.
LAYERS = [
    {"errors", "verdict", "deadline", "child", "originals"},
    {"datalog"},
    {"backends"},
    {"files"},
    {"operators"},
    {"queries"},
    {"pictures"},
    {"workbench"},
    {"cli", "__main__"},
]
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "logicpref").rglob("*.py")
    if path.stem != "__init__"
}


def nodes(tree):
    """All but a notebook's display, by which a value asks for its own picture."""
    for node in ast.iter_child_nodes(tree):
        if getattr(node, "name", "") != "_repr_mimebundle_":
            yield node
            yield from nodes(node)


def imports(tree):
    for node in nodes(tree):
        if isinstance(node, ast.ImportFrom):
            yield from {node.module, *(f"{node.module}.{x.name}" for x in node.names)} & set(TREES)
        elif isinstance(node, ast.Import):
            yield from {each.name for each in node.names} & set(TREES)


def test_every_public_name_loads_and_is_documented():
    assert sorted(lp.__all__) == sorted(lp._HOME_OF)
    assert all(getattr(lp, name).__doc__ for name in lp.__all__)
    errors = [getattr(lp, name) for name in lp.__all__ if name.endswith("Error")]
    assert all(issubclass(error, lp.LogicPrefError) for error in errors)


def test_imports_run_one_way():
    rank = {part: at for at, layer in enumerate(LAYERS) for part in layer}
    graph = {module: set(imports(tree)) for module, tree in TREES.items()}
    upwards = [
        (module, other)
        for module, others in graph.items()
        for other in others
        if rank[other.split(".")[1]] > rank[module.split(".")[1]]
    ]
    assert upwards == []
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_private_state_stays_in_its_module():
    # Of NamedTuple, argparse, os and IPython.
    foreign = {"_replace", "_SubParsersAction", "_exit", "_repr_mimebundle_"}
    reached = []
    for module, tree in TREES.items():
        own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
        own |= {node.attr for node in attributes if ast.unparse(node.value) in ("self", "super()")}
        own |= {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        used = {node.attr for node in attributes} - own - foreign
        for node in ast.walk(tree):
            used |= {x.name for x in node.names} if isinstance(node, ast.ImportFrom) else set()
        reached += [(module, name) for name in used if name[0] == "_" and name[-2:] != "__"]
    assert reached == []


def test_no_operator_tests_the_type_of_a_relation():
    tested = [
        (module, ast.unparse(node))
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if module.startswith("logicpref.operators.") and isinstance(node, ast.Call)
        if ast.unparse(node.func) in ("isinstance", "hasattr", "type")
        if any(word in ast.unparse(node) for word in ("Relation", "Formula", "hasattr"))
    ]
    assert tested == []


def test_the_schema_and_the_methods_match_the_rule_files():
    for derived in Derived:
        program = shipped(derived.concept)
        assert program.arity(derived.predicate) == derived.arity
        program.require_inputs(Facts.__annotations__)
    for method in METHODS.values():
        for concept in (method.rule_file, method.protecting_file):
            assert shipped(concept).arity(method.output) == 2
            assert shipped(concept).optimises == method.optimises
            shipped(concept).require_inputs(method.inputs)
        read = {name for file in shipped(method.protecting_file).files for name, _ in file.used}
        assert read >= set(method.inputs)
