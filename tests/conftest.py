import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# As the command does. The test processes would otherwise fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "reliability"]


def pytest_collection_finish():
    """Spares every later collection of garbage a walk through all the imported libraries."""
    gc.freeze()


def command(*arguments, cwd=None):
    """Run the command line in a process of its own."""
    call = [*COMMAND, *map(str, arguments)]
    return subprocess.run(call, capture_output=True, encoding="utf-8", cwd=cwd, timeout=120)


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file in the test's folder, and returns its path."""

    def write(content, name="study.toml"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
