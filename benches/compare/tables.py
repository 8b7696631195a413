"""The parts of a table."""

from collections.abc import Iterator

Lines = Iterator[str]


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def header(*names: str) -> str:
    return f"{row(*names)}\n|---|{'--:|' * (len(names) - 1)}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
