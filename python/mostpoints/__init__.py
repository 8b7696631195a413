"""Where do m disks of radius r go so that they cover the most weighted points?

    answer = mostpoints.solve(towns, radius="15km", disks=5, weight="population")

`solve` finds the answer and proves it best. `Client` runs jobs on a server, and
`mostpoints.dask.solve` takes more points than fit one machine.
"""

import importlib
from types import ModuleType

from ._answer import Answer
from ._client import Client, solve
from ._errors import InputWarning, ServerError
from ._job import Iteration, Job
from ._options import Options

__all__ = [
    "Answer",
    "Client",
    "InputWarning",
    "Iteration",
    "Job",
    "Options",
    "ServerError",
    "solve",
]


def __getattr__(name: str) -> ModuleType:
    # Dask is an extra, and slow to import.
    if name == "dask":
        return importlib.import_module(".dask", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
