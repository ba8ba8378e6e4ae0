"""The notebooks, the examples in the docs, and the README's first command all run."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "```python" in page.read_text("utf-8")
]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebook_runs_and_draws(path):
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("range(200)", "range(4)")
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any("CalotteWarning" in output.get("text", "") for output in outputs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(block, names)
    assert "model" in names


def test_the_tank_command(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "calotte", "tank"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    # The closed form gives 49.04 kN m/m.
    assert "-49.04 kN m/m" in done.stdout
    assert (tmp_path / "tank.png").stat().st_size > 10_000


def test_the_reference_is_current():
    assert runpy.run_path(ROOT / "docs" / "reference.py")["page"]() == (
        ROOT / "docs" / "reference.md"
    ).read_text("utf-8")
