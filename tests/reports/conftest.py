import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from lqproof.reports import render
from lqproof.reports.files import write_together

STORED = Path(__file__).with_name("results-1.json")


@pytest.fixture
def record():
    """A record as version 1 of the format wrote it. It is never updated: it must render for good."""
    return json.loads(STORED.read_text())


@pytest.fixture
def bare_record(record):
    """The same without figures, which take most of the time."""
    return {**record, "figures": []}


@pytest.fixture
def written(tmp_path):
    """Renders a record into a folder, and gives the folder."""

    def write(record, *formats):
        write_together({tmp_path / name: data for name, data in render(record, formats).items()})
        return tmp_path

    return write


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture
def pdflatex():
    """Compiles a file once, and gives the PDF and how far, in points, the worst line sticks out."""
    program = tool("pdflatex")

    def run(path):
        command = [program, "-halt-on-error", "-no-shell-escape", "-jobname=tex", path.name]
        done = subprocess.run(command, cwd=path.parent, stdin=subprocess.DEVNULL, capture_output=True)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log[-1500:]
        overfull = re.findall(r"Overfull \\hbox \(([0-9.]+)pt", log)
        return path.with_name("tex.pdf"), max(map(float, overfull), default=0)

    return run


@pytest.fixture
def pdftotext():
    program = tool("pdftotext")
    return lambda path, *flags: subprocess.check_output([program, *flags, path, "-"], encoding="utf-8")


@pytest.fixture(scope="module")
def browser():
    program = tool("chromium")
    playwright = pytest.importorskip("playwright.sync_api")
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags = [*quiet.split(), "--disable-component-update", "--disable-sync"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=flags)
