"""What goes wrong, beside the `ValueError` of bad input."""

import inspect
import os
import warnings


class ServerError(RuntimeError):
    """The input is not at fault: no server, a refused token, a full queue, a job with no answer."""


class InputWarning(UserWarning):
    """Something was skipped or assumed, or the answer needs a second look."""


def warn(message: str) -> None:
    """Warns at the caller's own line, however deep in this package it is called."""
    package, frame, level = os.path.dirname(__file__) + os.sep, inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
