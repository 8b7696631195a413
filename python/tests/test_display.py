"""What a person sees of an answer."""

import html
import re
import sys

import nbclient
import nbformat
import numpy as np
import pytest
from conftest import EXAMPLES
from matplotlib import pyplot

import mostpoints

ASKED = {"radius": "15km", "disks": 5, "weight": "population", "earth": "wgs84"}


def test_an_answer_prints_as_on_the_command_line(towns, capfd):
    answer = mostpoints.solve(towns, **ASKED)
    assert str(answer).startswith("5 disks of radius 15 km (on WGS84) cover a weight of 7,188,774")
    assert repr(answer) == "<Answer: 5 disks cover 7,188,774 of 18,214,134, proven best>"
    assert capfd.readouterr() == ("", "")


def test_the_plot_is_in_the_callers_system(towns):
    points = towns.to_crs(28992)
    answer = mostpoints.solve(points, existing=towns[:2], **ASKED)
    *dots, existing, new = answer.plot().collections
    pyplot.close()
    assert sum(len(it.get_offsets()) for it in dots) == len(points)
    assert len(existing.get_paths()) == 2
    for outline, centre in zip(new.get_paths(), answer.disks.geometry, strict=True):
        radii = np.hypot(*(outline.vertices - [centre.x, centre.y]).T)
        assert radii == pytest.approx(15_000, rel=1e-3)


def test_distances_without_positions_cannot_be_drawn():
    answer = mostpoints.solve(distances=np.eye(2), radius=0.5, disks=1)
    with pytest.raises(ValueError, match="no positions"):
        answer.plot()


def test_users_text_cannot_leave_the_maps_frame(towns):
    sites = towns[:9].rename(index=lambda label: f'"></iframe><script>{label}')
    shown = mostpoints.solve(towns, sites=sites, **ASKED)._repr_html_()
    page = re.fullmatch(
        r'<iframe [^<>]*sandbox="allow-scripts[^"]*" [^<>]*srcdoc="([^"<>]*)"></iframe>', shown
    )
    assert "allow-same-origin" not in shown
    assert "&lt;/iframe&gt;&lt;script&gt;" in html.unescape(page[1])


def test_a_notebook_shows_the_progress_and_the_map(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    source = f"import mostpoints\nmostpoints.solve({str(EXAMPLES / 'towns.csv')!r}, **{ASKED})"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    lines = []

    class Watching(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            if message["msg_type"].endswith("display_data"):
                lines.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *rest)

    monkeypatch.setenv("PATH", sys.exec_prefix + "/bin", prepend=":")
    Watching(notebook, timeout=60).execute()
    assert "1/5 disks, weight 2,548,167" in lines[0] and lines[-1] == ""
    assert "This is proven best" in notebook.cells[0].outputs[-1].data["text/html"]


def test_a_site_named_like_a_flag_is_printed_as_it_is():
    sites = {"x": [0], "y": [0], "name": ["--radius <sites>"]}
    answer = mostpoints.solve([[0, 0]], sites=sites, sites_id="name", radius=1, disks=1)
    assert "--radius <sites>" in str(answer)
