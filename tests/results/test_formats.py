"""Files of every released format open whole. The files under formats/ never change."""

import json

import numpy as np
import pytest

import reliability as rl
from reliability.arrays import rounded
from reliability.report.page import report_html
from tests.conftest import ROOT
from tests.support import near

STUDIES = sorted((ROOT / "tests" / "formats").glob("*/*.toml"))


def holds(new, old):
    """Whether everything in ``old`` is in ``new``, which may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("study", STUDIES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_study_and_its_result(study):
    path = study.with_suffix(".json")
    saved, opened = json.loads(path.read_text()), rl.load_result(path)
    assert holds(opened.to_dict(), saved)
    assert saved["title"] in report_html(opened)
    again = rl.run(rl.load_study(study))
    assert holds(again.study, saved["study"])
    assert [row.pf for row in again.select()] == near([row.pf for row in opened.select()], 0.05)


def test_a_pictures_numbers_have_five_digits_at_every_size():
    numbers = np.random.default_rng(0).normal(size=2000) * 10.0 ** np.linspace(-40, 40, 2000)
    numbers[:4] = 0, np.inf, 99999.6, 1e-5
    assert rounded(numbers) == [float(f"{x:.5g}") for x in numbers]
    assert rounded(1 / 3) == 0.33333
