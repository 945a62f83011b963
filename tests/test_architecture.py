import ast
from pathlib import Path

import skshared

LAYERS = [
    "core",
    "richness",
    "similarity",
    "assemblage",
    "datasets",
    "io",
    "workflow",
    "plotting",
    "cli",
]


def test_imports_run_one_way():
    found = set()
    for path in Path(skshared.__file__).parent.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                found.add((path.parent.name, node.module.partition(".")[0]))
    assert ("richness", "core") in found
    assert [(a, b) for a, b in found if LAYERS.index(b) >= LAYERS.index(a)] == []
