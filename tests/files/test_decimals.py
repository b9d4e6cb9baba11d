"""The compiled reader of plain numbers gives Python's own doubles, or nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliability as rl
from reliability.files.formats.text import decimals
from tests.files.reading import signal_of

pytest.importorskip("numba")

SHORT = st.from_regex(r"(?a)-?(\d{1,8}(\.\d{0,7})?|\.\d{1,7})([eE][-+]0\d)?", fullmatch=True)


@pytest.fixture(autouse=True, scope="module")
def always_compiled():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decimals, "_WORTH_COMPILING", 0)
        yield


def read(text, width=2, delimiter=",", decimal="."):
    return decimals.read_decimals(memoryview(text.encode()), width, delimiter, decimal)


@given(st.lists(st.tuples(SHORT, SHORT), min_size=1, max_size=6))
def test_short_numbers_have_the_bits_of_float(rows):
    text = "".join(f"{a};{b}\n" for a, b in rows)
    expected = np.array([[float(cell) for cell in row] for row in rows]).T.tobytes()
    assert read(text, 2, ";").tobytes() == expected
    assert read(text.replace(".", ","), 2, ";", ",").tobytes() == expected


@given(st.text("0123456789-+.eE,\n ", max_size=14))
def test_any_other_text_is_read_right_or_left(text):
    if (found := read(text + "\n", 1)) is not None:
        assert found[0].tolist() == [float(line) for line in text.split("\n")]


@pytest.mark.parametrize(
    "line",
    [
        *("1,", ",1", "1", "1,2,3", "", "1,-", "1,.", "1,2.3.4", "1,nan", "1,2 000"),
        *("1,2e", "1,2e+", "1,2e+1", "1,2e+100", "1,2e-23"),
        *("1,0.1234567890123456", "1,99999999999999999999999"),
    ],
)
def test_one_odd_line_leaves_the_whole_text(line):
    assert read("3,4\n5,6\n").tolist() == [[3, 5], [4, 6]]
    assert read(f"3,4\n{line}\n5,6\n") is None
    assert read(f"3,4\n{line}\n") is None


def test_a_file_is_read_and_refused_as_without_it(tmp_path):
    rows = [f"{i / 50},{(-1) ** i * i / 8}\n" for i in range(20_000)]
    (file := tmp_path / "a.csv").write_text("time,stress\n" + "".join(rows))
    assert signal_of(file).stress.tolist() == [(-1) ** i * i / 8 for i in range(20_000)]
    rows[9000] = "180,\n"
    file.write_text("time,stress\n" + "".join(rows))
    with pytest.raises(rl.InputError, match="line 9002"):
        signal_of(file)
