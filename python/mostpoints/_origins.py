"""Leads from the daemon's numbers and the reader's words back to the caller's rows and keywords."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._options import FLAGS

if TYPE_CHECKING:
    from ._geo import Ground

# In the order of `FRAMES` in `src/read/formats/frame.rs`.
ROLES = ("points", "sites", "existing", "within", "avoid", "distances")
FIRST_MARK = 0xE000

_KEYWORDS = {flag: name for name, flag in FLAGS.items()} | {"--server": "server"}

_WORDS = re.compile(
    r'"[^"]*"'  # The user's own text stays as it is.
    r"|row(?P<mark>[\ue000-\ue005])(?P<plural>s?)(?: (?P<row>\d+)(?: and (?P<other>\d+))?)?"
    r"|(?<![\w/-])'?(?P<flag>--[a-z][a-z0-9-]*)(?: <[^>]*>)?'?"
    rf"|<(?P<role>{'|'.join(ROLES)}|FILE)>"
)


def as_list(values: Any) -> list[Any]:
    """Of Python's own scalars, where iterating would give NumPy's."""
    return values.tolist() if hasattr(values, "tolist") else list(values)


@dataclass
class Origin:
    """One of the caller's inputs."""

    labels: Any = None
    """Of its rows. A file has none."""
    shapes: Any = None
    """Its GeoSeries, if it has one."""
    runs: list[list[int]] | None = None
    """The index and the row, from 1, that begin each run of one item to a row."""

    def rows(self, items: NDArray[np.intp]) -> NDArray[np.intp]:
        """The positions of the rows that some items came from. It is -1 for none."""
        runs = np.array([[0, 1], *(self.runs or ())], np.intp)
        first, row = runs[np.searchsorted(runs[:, 0], items, side="right") - 1].T
        return np.asarray(row - 1 + items - first)

    def labels_at(self, rows: NDArray[np.intp]) -> Any:
        if isinstance(self.labels, range):
            return rows
        return (
            [self.labels[at] for at in rows] if isinstance(self.labels, list) else self.labels[rows]
        )

    def name(self, row: int) -> str:
        if self.labels is None or not 0 <= row < len(self.labels):
            return str(row + 1)
        return repr(as_list(self.labels[row : row + 1])[0])


@dataclass
class Origins:
    """Empty for a job that another process submitted."""

    of: dict[str, Origin] = field(default_factory=lambda: {role: Origin() for role in ROLES})
    ground: "Ground | None" = None
    """Set if the points came from GeoPandas."""
    id_lists: list[Any] = field(default_factory=list)
    """The edges or the columns of a frame of distances, among which its ids are."""
    named_ids: frozenset[str] = frozenset()
    """The roles whose ids come from a column that the caller named."""

    def reword(self, text: str) -> str:
        return _WORDS.sub(self._in_own_words, text)

    def _in_own_words(self, found: re.Match[str]) -> str:
        if found["mark"]:
            origin = self.of[ROLES[ord(found["mark"]) - FIRST_MARK]]
            rows = [origin.name(int(row) - 1) for row in found.group("row", "other") if row]
            return f"row{found['plural']} {' and '.join(rows)}".rstrip()
        if found["role"]:
            return f"`{found['role'].replace('FILE', 'points')}`"
        return f"`{_KEYWORDS[found['flag']]}`" if found["flag"] in _KEYWORDS else found[0]

    def labels_of_ids(self, ids: list[str]) -> list[Any]:
        """The caller's own values for some ids of a table of distances, which were sent as text."""
        for values in self.id_lists:
            by_text = {str(value): value for value in dict.fromkeys(as_list(values))}
            if all(text in by_text for text in ids):
                return [by_text[text] for text in ids]
        return ids
