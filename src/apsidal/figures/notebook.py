"""What every notebook does first."""

import ast
import json
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
from IPython.core.getipython import get_ipython

from apsidal._support.errors import InputError
from apsidal.figures import STYLE

if TYPE_CHECKING:
    from apsidal.figures.yours import YourSample


def start() -> None:
    """Set the book's figure style, and check papermill's parameters. Every chapter calls it first.

    Raises
    ------
    InputError
        If papermill passed a parameter that the notebook does not have.
    """
    plt.switch_backend(plt.get_backend())  # loading the backend later would reset the style
    plt.style.use(STYLE)
    shell = get_ipython()
    cells = shell.user_ns["In"] if shell else []
    # papermill itself only warns. It runs its values straight after the notebook's defaults.
    for defaults, passed in zip(cells, cells[1:], strict=False):
        if passed.startswith("# Parameters\n"):
            known = _assigned(defaults)
            if unknown := [name for name in _assigned(passed) if name not in known]:
                raise InputError(
                    f"unknown parameter {', '.join(unknown)}; "
                    f"this notebook takes {', '.join(known) or 'none'}"
                )


def your_sample(sample: Any, label: Any = None, options: Any = None) -> "YourSample | None":
    """Read the sample that a reader gave to a chapter, and show what was read.

    Parameters
    ----------
    sample : str, path, Table, DataFrame or None
        Whatever :func:`apsidal.analyze` takes. With None, the chapter has no sample to add.
    label : str, optional
        The sample's name in figures and tables. By default it is named after its files.
    options : mapping, optional
        Keywords of :func:`apsidal.analyze`, or the same as JSON text.

    Returns
    -------
    YourSample or None

    Raises
    ------
    InputError
        If ``analyze`` would refuse the sample or the options. Jupyter shows only the message.
    """
    try:
        yours = _read(sample, label, options)
    except (InputError, OSError) as error:
        message = f"apsidal: error: {error}"
        vars(error)["_render_traceback_"] = lambda: [message]
        raise
    if yours:
        warnings.filterwarnings("ignore", "Glyph .* missing")  # shown as a box, in a name
        yours.introduce()
    return yours


def _read(sample: Any, label: Any, options: Any) -> "YourSample | None":
    """Papermill's -p gives text for a mapping, and a number for a name such as 2026."""
    if isinstance(options, str):
        with suppress(ValueError):
            options = json.loads(options.strip() or "null")
    if not isinstance(options, Mapping | None):
        raise InputError(f'options = {options!r}: must be a mapping, such as {{"a_min": 200}}')
    if sample is None or isinstance(sample, str) and not sample.strip():
        if label or options:
            raise InputError('label and options need a sample, such as "SCT26" or a file')
        return None
    from apsidal.figures.yours import YourSample  # most notebooks need no catalogue

    return YourSample.read(str(sample) if type(sample) is int else sample, label, options or {})


def _assigned(source: str) -> list[str]:
    """The names that a cell assigns."""
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]
