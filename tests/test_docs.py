import re
import subprocess
import sys
from pathlib import Path

from bot.settings import Settings

DOCS = Path(__file__).parents[1] / "docs"


def test_the_python_example_runs():
    example = re.search(r"```python\n(.*?)```", (DOCS / "python-client.md").read_text("utf-8"), re.DOTALL)[1]
    assert (
        subprocess.check_output([sys.executable, "-c", example], cwd=DOCS.parent, text=True)
        == "['Kongens fald']\n"
    )


def test_every_setting_is_documented():
    page = (DOCS / "setup.md").read_text("utf-8")
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in page] == []
