"""Write out for type checkers the keywords of each function that is marked with ``takes``.

    python scripts/stubs.py

Run it after changing an option. A test fails while the file is out of date.
"""

import importlib
from collections.abc import Iterator
from dataclasses import Field
from pathlib import Path
from typing import Any

import apsidal

PACKAGE = Path(apsidal.__file__).parent
STUB = PACKAGE / "_support" / "keywords.pyi"
HEADER = """# Written by scripts/stubs.py, for type checkers. Do not edit it.
# ruff: noqa
# fmt: off
"""


def marked_functions() -> Iterator[Any]:
    """Every function that is marked with ``takes``."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if "\n@takes(" in path.read_text(encoding="utf-8"):
            name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            module = importlib.import_module(name.removesuffix(".__init__"))
            for value in vars(module).values():
                if hasattr(value, "__wrapped__") and hasattr(value, "options"):
                    yield from [value] if value.__module__ == module.__name__ else []


def accepted_type(option: Field[Any]) -> str:
    """What a caller may pass, which is more than the checked option holds."""
    flag = option.metadata
    if flag.get("action") == "append":
        return "Path | Iterable[Any]"
    if flag.get("action") == "store_true":
        return "bool"
    if "type" in flag:
        return flag["type"].__name__
    if flag.get("metavar") == "DATE":
        return "str | float | Iterable[str]" if flag.get("listed") else "str | float"
    return "str" if "choices" in flag else "str | Path"


def keywords() -> Iterator[str]:
    """The lines of a stub with a TypedDict for each marked function, under that function's name."""
    yield "from collections.abc import Iterable"
    yield "from pathlib import Path"
    yield "from typing import Any, TypedDict"
    for function in marked_functions():
        yield f"\nclass {function.__name__}(TypedDict, total=False):"
        for name, option in function.options.items():
            yield f"    {name}: {accepted_type(option)} | None"


def text() -> str:
    """What the stub should hold."""
    return HEADER + "\n".join(keywords()) + "\n"


if __name__ == "__main__":
    STUB.write_text(text(), encoding="utf-8")
