"""The interface of the logicpref that is imported, as plain data."""

import argparse
import inspect
import io
import tempfile
from contextlib import suppress
from unittest.mock import patch

import duckdb
from clingo import ast

import logicpref as lp
from logicpref.cli.main import main

# The special methods that make syntax work on a value.
SPECIAL = {
    f"__{name}__"
    for names in (
        "bool call contains enter exit getitem hash iter len next reversed str",
        "eq le lt ge gt and or sub xor rand ror rsub rxor invert",
    )
    for name in names.split()
} | {"_repr_mimebundle_"}


def describe():
    exported = {name: getattr(lp, name) for name in lp.__all__}
    # Only `contract` makes a Contraction, from arguments that are internal.
    calls = {name: arguments(each) for name, each in exported.items() if name != "Contraction"}
    attributes = {"logicpref": sorted(exported)}
    with duckdb.connect() as connection, lp.Database(connection) as database:
        connection.execute("CREATE TABLE pairs AS SELECT 1 AS better, 2 AS worse")
        for name, value in values(database).items():
            found = dict(members(value))
            attributes[name] = [key + "()" * inspect.isroutine(each) for key, each in found.items()]
            for key, each in found.items():
                is_python = inspect.ismethod(each) or inspect.isfunction(each)
                if is_python and (key == "__call__" or key not in SPECIAL):
                    calls[f"{name}.{key}"] = arguments(each)
    attributes["minimal_contractors()"] = [
        f"{name}()"
        for name in ("__iter__", "__next__", "close")
        if hasattr(lp.minimal_contractors([], []), name)
    ]
    return {
        "attributes": attributes,
        "calls": calls,
        "errors": {
            name: [base.__name__ for base in each.__mro__[1:-2]]
            for name, each in exported.items()
            if isinstance(each, type) and issubclass(each, Exception)
        },
        "commands": dict(commands()),
        "rules": rule_files(),
    }


def values(database):
    """One value of each type, named for how a user gets it, since the class may be internal."""
    prefs, drop, rows = lp.Relation.chain("abc"), [("a", "c")], [{"p": 1}, {"p": 2}]
    result, by_formula = lp.contract(prefs, drop), lp.contract("low(p)", "x.p = 1 and y.p = 2")
    table = lp.read_table(io.StringIO("p\n1\n"))
    return {
        "Contraction": result,
        "Contraction.explain()": result.explain(("a", "b")),
        "Database": database,
        "Database.relation()": database.relation("pairs"),
        "Database.table()": database.table("pairs"),
        "Explorer": lp.Explorer(prefs),
        "Formula": lp.Formula("low(p)"),
        "LogicPrefError": lp.LogicPrefError("message"),
        "Relation": prefs,
        "Verdict": prefs.is_order(),
        "check()": lp.check(prefs, drop, drop),
        "crosscheck()": lp.crosscheck(lambda *_: [], items=1, random=0),
        "draw()": lp.draw(result),
        "read_table()": table,
        "read_table().numbers()": table.numbers("p"),
        "revise()": lp.revise(prefs, drop=drop),
        "rewinnow()": lp.rewinnow(rows, rows[:1], by_formula),
        "verify_meet()": lp.verify_meet(prefs, drop),
    }


def members(value):
    for name in dir(value):
        if name in SPECIAL:
            special = getattr(type(value), name)
            if special is not None and special is not getattr(object, name, None):
                yield name, getattr(value, name)
        elif not name.startswith("_"):
            try:
                yield name, getattr(value, name)
            except lp.LogicPrefError:  # It exists, but needs Graphviz or another kind of input.
                yield name, None


def arguments(function):
    """As in a `def`, one word for each argument."""
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    words = [str(each).replace(" ", "") for each in bare]
    kinds = [each.kind for each in bare]
    if inspect.Parameter.KEYWORD_ONLY in kinds and inspect.Parameter.VAR_POSITIONAL not in kinds:
        words.insert(kinds.index(inspect.Parameter.KEYWORD_ONLY), "*")
    if count := kinds.count(inspect.Parameter.POSITIONAL_ONLY):
        words.insert(count, "/")
    return words


def commands(*words):
    """Each command's arguments, from the parser that answers its --help."""
    with (
        patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help,
        suppress(SystemExit),
    ):
        main([*words, "--help"])
    found, position = {}, 0
    for action in print_help.call_args.args[0]._actions:
        if action.nargs == argparse.PARSER:
            for name in action.choices:
                yield from commands(*words, name)
        elif action.option_strings:
            found |= dict.fromkeys(action.option_strings, traits(action))
        else:
            position += 1
            found[f"{position}:{(action.metavar or action.dest).split()[-1]}"] = traits(action)
    yield " ".join(["logicpref", *words]), found


def traits(action):
    """How an argument differs from one that is optional and takes any one value, once."""
    found = {}
    if action.nargs is not None:
        found["nargs"] = action.nargs
    if action.required and action.nargs not in ("*", argparse.REMAINDER):
        found["required"] = True
    if isinstance(action, argparse._AppendAction):
        found["repeatable"] = True
    if action.default is not False and action.default not in (None, [], (), argparse.SUPPRESS):
        found["default"] = action.default
    if action.choices:
        found["choices"] = list(action.choices)
    return found


def rule_files():
    with tempfile.TemporaryDirectory() as scratch:
        folder = lp.copy_rules(scratch)
        return {
            file.relative_to(folder).as_posix(): predicates(file)
            for file in sorted(folder.rglob("*.lp"))
        }


def predicates(file):
    """By clingo's own parser, which follows includes. An input is optional if `#defined`."""
    statements = []
    ast.parse_files([str(file)], statements.append, logger=lambda *_: None)
    used, defined, declared, shown = set(), set(), set(), set()
    for statement in statements:
        if statement.ast_type == ast.ASTType.Defined:
            declared.add(f"{statement.name}/{statement.arity}")
        elif statement.ast_type == ast.ASTType.ShowSignature:
            shown.add(f"{statement.name}/{statement.arity}")
        elif statement.ast_type == ast.ASTType.Rule:
            defined.update(atoms(statement.head, skip="condition"))
        used.update(atoms(statement))
    inputs = used - defined
    found = {"needs": inputs - declared, "reads": inputs, "defines": defined, "shows": shown}
    return {role: sorted(names) for role, names in found.items()}


def atoms(node, skip=None):
    if node.ast_type == ast.ASTType.SymbolicAtom:
        yield f"{node.symbol.name}/{len(node.symbol.arguments)}"
        return
    for key in set(node.child_keys) - {skip}:
        children = getattr(node, key)
        for child in [children] if isinstance(children, ast.AST) else children or ():
            yield from atoms(child, skip)
