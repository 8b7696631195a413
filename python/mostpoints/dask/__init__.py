"""More points than fit one machine, on whatever Dask cluster is in use."""

try:
    from ._solve import solve
except ModuleNotFoundError as error:
    raise ImportError('mostpoints.dask needs Dask: pip install "mostpoints[dask]"') from error

from ._whole import SiftedAnswer

__all__ = ["SiftedAnswer", "solve"]
