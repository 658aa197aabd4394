"""Prints the lines that cfbsim/reports/zh/errors.toml lacks, and those that it no longer needs.

An error's text is found by following what is handed to an exception back through the names and
functions of its module.
"""

import ast
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from cfbsim.base.prompts import PROMPTS
from cfbsim.reports.messages import HOLE
from cfbsim.reports.style import catalogue

PACKAGE = Path(__file__).parents[1] / "cfbsim"
# Calls whose arguments end up in an error. A ValueError completes a sentence about a key.
SINKS = {"InputError", "KeyProblem", "NoSolutionError", "Undecided", "ValueError"}
SINKS |= {"listing", "explain", "require", "info", "warning"}
SOURCES = {"suggest", "choices_of", "missing"}  # whose results other modules put into errors
_PROSE = re.compile(r"[A-Za-z]{2}[,:]? +[A-Za-z\"]|(^|[ ,])[a-z]{2,} \"?0|0\"? [a-z]{2,}")


def template(node: ast.AST) -> str | None:
    """A string of the source, with its holes numbered."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value.strip()
    if not isinstance(node, ast.JoinedStr):
        return None
    numbers = iter(range(len(node.values)))
    return "".join(
        str(part.value) if isinstance(part, ast.Constant) else f"{{{next(numbers)}}}"
        for part in node.values
    ).strip()


def _name(node: ast.AST) -> str:
    return getattr(node, "id", "") or getattr(node, "attr", "")


def _assigned(name: str, nodes: list[ast.AST]) -> Iterator[ast.AST]:
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AugAssign | ast.AnnAssign | ast.NamedExpr):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            if node.value and name in map(_name, targets):
                yield node.value


def _reaching_errors(module: ast.Module) -> Iterator[str]:
    functions = [node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)]
    bodies = {function: list(ast.walk(function)) for function in functions}
    seen: set[ast.AST] = set()

    def follow(node: ast.AST, scope: ast.FunctionDef) -> Iterator[str]:
        if node in seen or isinstance(node, ast.Compare):
            return
        seen.add(node)
        if text := template(node):
            yield text
        if isinstance(node, ast.Name):
            for value in _assigned(node.id, [*bodies[scope], *module.body]):
                yield from follow(value, scope)
        if isinstance(node, ast.Call):
            if _name(node.func) in ("Note", "compile", "search", "fullmatch", "contains", "sub"):
                return
            for function in (own for own in functions if own.name == _name(node.func)):
                for own in bodies[function]:
                    if isinstance(own, ast.Return | ast.Yield):
                        yield from follow(own, function)
        for child in ast.iter_child_nodes(node):
            if not (isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)):
                yield from follow(child, scope)

    for function, body in bodies.items():
        for node in body:
            is_sink = isinstance(node, ast.Call) and _name(node.func) in SINKS
            if is_sink or (isinstance(node, ast.Return) and function.name in SOURCES):
                yield from follow(node, function)


def _modules() -> list[ast.Module]:
    return [ast.parse(file.read_text(encoding="utf-8")) for file in sorted(PACKAGE.rglob("*.py"))]


def untranslated() -> list[str]:
    found = [text for module in _modules() for text in _reaching_errors(module)]
    found += [what for what, _ in PROMPTS.values()]
    known = {
        english
        for table in ("errors", "error_parts", "error_words")
        for english in catalogue("zh").get(table, {})
    }
    return [
        text
        for text in dict.fromkeys(found)
        if text not in known and _PROSE.search(HOLE.sub("0", text))
    ]


def stale() -> list[str]:
    strings = {template(node) for module in _modules() for node in ast.walk(module)}
    return [english for english in catalogue("zh").get("errors", {}) if english not in strings]


def advice() -> str:
    """What to change in the catalogue; nothing if it fits the source."""
    lines = []
    for task, texts in (("Translate under", untranslated()), ("Remove from", stale())):
        if texts:
            lines.append(f"# {task} [errors] in cfbsim/reports/zh/errors.toml:")
            lines += [f'{json.dumps(text, ensure_ascii=False)} = ""' for text in texts]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(advice() or 0)
