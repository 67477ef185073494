import re
import subprocess
import sys
from pathlib import Path

import pytest

from bot.settings import Settings

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def test_the_python_example_runs():
    example = re.search(r"```python\n(.*?)```", (DOCS / "python-client.md").read_text("utf-8"), re.DOTALL)[1]
    assert (
        subprocess.check_output([sys.executable, "-c", example], cwd=DOCS.parent, text=True)
        == "['Kongens fald']\n"
    )


def test_every_setting_is_documented():
    page = (DOCS / "setup.md").read_text("utf-8")
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in page] == []


def anchors_in(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors_in(target)


def test_the_architecture_names_only_paths_that_exist():
    page = (DOCS / "architecture.md").read_text("utf-8")
    paths = re.findall(r"`((?:bot|handlers|services|storage|model|tests)/[a-z_/.]*)`", page)
    assert paths
    assert [path for path in paths if not (DOCS.parent / path).exists()] == []
