"""Runs the Python on the manual's pages. A text block shows lines that the page's code prints."""

import re

import matplotlib.pyplot as plt
import pytest
from conftest import EXAMPLES, ROOT

FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/python-reference.md"])
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")

    session = {}
    previous = None
    printed = []
    for language, block in FENCE.findall((ROOT / page).read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(block, page, "exec"), session)
            printed = [line.rstrip() for line in capsys.readouterr().out.splitlines()]
        if language == "text" and previous == "python":
            assert [line for line in block.splitlines() if line != "..." and line not in printed] == []
        previous = language
    plt.close("all")
