"""Runs the `pycon` blocks of the README and the manual."""

import doctest
import re

import pytest
from conftest import EXAMPLES, ROOT


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/spopt.md", "docs/dask.md"])
def test_a_page_shows_what_its_code_prints(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    session = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(session)
    assert attempted > 0 and failed == 0
