"""Imports run one way, also those inside functions. docs/architecture.md explains the order."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import epsframe

ROOT = Path(__file__).resolve().parents[1]
LAYERS = [
    "errors progress interrupts deadline",
    "checkpoint algebra",
    "system",
    "verification",
    "alphabet family formats geometry numerics",
    "hookspecs plugins",
    "external ibp procedure",
    "api examples output",
    "",
    "cli __main__",
]
LEVELS = {part: level for level, parts in enumerate(LAYERS) for part in parts.split() or [""]}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "epsframe").rglob("*.py")
}


def imports(path):
    """The modules of epsframe that a file imports, each with the names that it takes."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names if node.module in MODULES else ():
                inner = f"{node.module}.{alias.name}"
                yield (inner, None) if inner in MODULES else (node.module, alias.name)


GRAPH = {name: {module for module, _ in imports(path)} for name, path in MODULES.items()}


def part(module):
    return [*module.split("."), ""][1]


def test_no_import_cycle():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(MODULES)


def test_no_module_imports_from_a_layer_above():
    upwards = [(a, b) for a in GRAPH for b in GRAPH[a] if LEVELS[part(b)] > LEVELS[part(a)]]
    # A built-in plugin takes its marker from the interface, as any other does.
    assert [(a, b) for a, b in upwards if (part(a), part(b)) != ("geometry", "hookspecs")] == []


def test_the_procedure_knows_nothing_of_integrals():
    used = {part(module) for name in GRAPH if part(name) == "procedure" for module in GRAPH[name]}
    assert "system" in used
    assert not used & {"family", "ibp", "external"}


def test_kira_and_fire_use_public_names_only():
    taken = {pair for path in (ROOT / "plugins").rglob("*.py") for pair in imports(path)}
    from epsframe import external

    public = {("epsframe", name) for name in epsframe.__all__} | {("epsframe.external", n) for n in external.__all__}
    assert taken
    assert taken <= public | {("epsframe", None)}
