"""The example studies, their pages and figures, and the commands around them."""

import csv
import html
import io
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from functools import cache
from xml.etree import ElementTree

import jsonschema
import matplotlib as mpl
import pytest
from fontTools.subset import Options
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import reliability as rl
from reliability.models.kinds import KINDS
from reliability.report.csv_tables import csv_files
from reliability.report.figures import catalogue
from reliability.report.figures.catalogue import draw, plates
from reliability.report.figures.saving import encoded_figure, house_style
from reliability.report.page import report_html
from reliability.report.summary import summary
from reliability.report.tables.table import span
from reliability.report.terminal import print_summary
from tests.cli.test_commands import contents, invoke
from tests.conftest import ROOT
from tests.support import POINT_B_TOML, codes, study_of

EXAMPLES = sorted(ROOT.glob("studies/*.toml"))
ALL_STUDIES = sorted([*EXAMPLES, *ROOT.glob("reliability/templates/*.toml")])
SHOWN = [
    "weld-25-years",
    "point-b-map",
    "hot-spots",
    "fitted-curve",
    "periodic",
    "spectral",
    "history",
    "sea",
    "cases",
    "bridge-girder",
    "plate-thickness",
    "life-extension",
    "inspection-plan",
    "plate-with-hole",
]


@cache
def result_of(path):
    return rl.run(rl.load_study(path))


@pytest.fixture(scope="module")
def results():
    return {path.stem: result_of(path) for path in ALL_STUDIES if path.stem in SHOWN}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_example_studies_run_and_are_confirmed(path):
    result = result_of(path)
    assert result.quantities
    assert {row.status for row in result.select()} <= {"ok"}
    assert not codes(result) & {"sampling-disagrees", "imprecise", "unused-variable"}


@pytest.mark.parametrize("kind", KINDS)
def test_new_writes_a_study_that_checks_and_runs(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert invoke("new", kind).exit_code == 0
    assert "valid" in invoke("check", f"{kind}.toml").stdout
    run = invoke("run", f"{kind}.toml")
    assert "The failure probability" in run.stdout
    assert "sampling-disagrees" not in run.stdout
    assert invoke("new", kind).exit_code == 2  # it would overwrite the file


def test_check_and_new_refuse_bad_input(write):
    assert invoke("check", write(POINT_B_TOML.replace("std = 15", "std = -1"))).exit_code == 2
    assert "Did you mean 'weibull'" in invoke("new", "wiebull").stderr


def test_version_and_completion():
    assert re.fullmatch(r"fatigue-reliability \d+\.\d+\.\d+\n", invoke("--version").stdout)
    asked = {
        "_RELIABILITY_COMPLETE": "complete_bash",
        "COMP_WORDS": "reliability new sp",
        "COMP_CWORD": "2",
    }
    call = [sys.executable, "-m", "reliability"]
    assert subprocess.run(call, env=os.environ | asked, capture_output=True).stdout.split() == [
        b"spectral"
    ]


def test_the_schema_takes_every_study_and_refuses_a_slip():
    validator = jsonschema.Draft202012Validator(json.loads(invoke("schema").stdout))
    validator.check_schema(validator.schema)
    for path in ALL_STUDIES:
        validator.validate(tomllib.loads(path.read_text()))
    for old, new in (
        ("design_life", "desing_life"),
        ("std = 15", "std = -15"),
        ("m = 11", "n = 11"),
    ):
        assert not validator.is_valid(tomllib.loads(POINT_B_TOML.replace(old, new)))


def test_report_draws_the_same_bytes_without_computing(write, tmp_path, monkeypatch):
    point_a = POINT_B_TOML.replace("150, std = 15", "90, std = 12") + "target_pf = [0.5]"
    first, second = tmp_path / "first", tmp_path / "second"
    monkeypatch.setattr("reliability.report.figures.catalogue.plates", lambda r: plates(r)[:2])
    assert invoke("run", write(point_a), "--out", first, "--width", "single").exit_code == 0
    monkeypatch.setattr("reliability.methods.space.Space._evaluate", pytest.fail)
    assert (
        invoke("report", first / "result.json", "--out", second, "--width", "single").exit_code == 0
    )
    assert contents(second) | {"result.json": contents(first)["result.json"]} == contents(first)
    assert {"report.html", "reliability.png", "reliability.svg", "reliability.pdf"} < {
        *contents(second)
    }
    assert (
        ElementTree.parse(second / "reliability.svg").getroot().get("width") == "254.88pt"
    )  # 90 mm


@pytest.mark.parametrize("content", ["", "[]", '{"format": 1}', '{"format": 9}'])
def test_report_refuses_what_is_no_result(write, content):
    assert invoke("report", write(content, "result.json")).exit_code == 2


@pytest.mark.parametrize("name", SHOWN)
def test_a_result_opens_whole(results, name, write):
    result = results[name]
    assert rl.load_result(write(result.to_json(), "result.json")).to_dict() == result.to_dict()


def test_the_summary_gives_the_answer_first(results):
    text = " ".join(summary(results["weld-25-years"]))
    assert re.match(r"The failure probability at 25 years is 2\.\d\de-3 \(beta = 2\.8\d", text)
    assert "NOT met. The safe life is 18." in text
    assert "governing uncertainty is 'stress_error'" in text
    met = rl.run(study_of(POINT_B_TOML, service_life=1e5, target_pf=1e-6))
    assert 'is met as the study is stated, but NOT with interaction = "linear"' in summary(met)[1]


def test_a_deterministic_study_has_a_report():
    text = "[model]" + POINT_B_TOML.split("[model]")[1]
    page = report_html(rl.run(study_of(text, ('= "bending"', "= 150"), ('= "tension"', "= 150"))))
    assert "The life is 6.598e6 cycles" in page
    assert "Kolenda, J. (1992)" in page


def visible_texts(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    drawn = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, _: drawn.append(text))
        figure.draw(renderer)
    shown = {id(text): text for text in drawn if text.get_visible() and text.get_text().strip()}
    return [
        (text.get_text(), text.get_window_extent(renderer).padded(-1)) for text in shown.values()
    ]


@pytest.mark.parametrize(("name", "width"), list(zip(SHOWN, itertools.cycle(["single", "double"]))))
def test_no_text_overlaps_or_leaves_a_figure(results, name, width):
    with house_style():
        for plate in plates(results[name]):
            figure = draw(plate, results[name], width)
            texts = visible_texts(figure)
            assert len(texts) > 5
            assert [t for t, box in texts if figure.bbox.count_contains(box.corners()) < 4] == []
            pairs = itertools.combinations(texts, 2)
            assert [(a, b) for (a, first), (b, second) in pairs if first.overlaps(second)] == []


def test_every_plot_takes_an_axes_and_leaves_global_state_alone(results):
    before, used = dict(mpl.rcParams), set()
    for result in results.values():
        for panel in (panel for plate in plates(result) for panel in plate.panels):
            if panel.plot.__name__ not in used:
                used.add(panel.plot.__name__)
                ax = Figure().add_subplot()
                assert panel.plot(result, ax) is ax
                assert (ax.get_xlabel() or not ax.axison) and panel.plot(result).has_data()
    assert used == {name for name in rl.__all__ if name.startswith("plot_")}
    assert dict(mpl.rcParams) == before
    assert (
        "matplotlib.pyplot" not in sys.modules or not sys.modules["matplotlib.pyplot"].get_fignums()
    )
    with pytest.raises(rl.InputError, match="nothing for"):
        rl.plot_psd(results["history"])


HOSTILE = "=1+1 <script>alert(1)</script> $\\frac{$ [red]a/b\x1b[2J"


def test_a_users_text_stays_text(write, tmp_path):
    name = json.dumps(HOSTILE)
    text = POINT_B_TOML.replace('"Point B"', name).replace("tension = {", f"{name} = {{")
    text = text.replace('= "tension"', f"= {name}") + 'sensitivity = true\n[points]\nfile = "p.csv"'
    write(f'point,bending.mean,@note\n"{HOSTILE}",150,=2+2\n../up,100,x\n', "p.csv")
    run = invoke("run", write(text), "--out", tmp_path / "out")
    assert "$\\frac{$ [red]a/b" in run.stdout
    assert "\x1b" not in run.stdout
    files = contents(tmp_path / "out")
    assert all(re.fullmatch(r"[a-z_.]+", name) for name in files)
    assert b"<script" not in files["report.html"] + files["reliability.svg"]
    assert b"&lt;script&gt;" in files["report.html"]
    result = rl.load_result(tmp_path / "out" / "result.json")
    assert result.title == HOSTILE
    assert "<script" not in result._repr_html_() and "<table>" in result._repr_html_()
    for content in csv_files(result).values():
        cells = itertools.chain(*csv.reader(io.StringIO(content.decode("utf-8-sig"))))
        assert [cell for cell in cells if cell.startswith(("=", "@"))] == []


CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)

# Measures the report inside a frame, as a window cannot be as narrow as a phone.
FRAME = """<body><iframe width={width} height=800 style="border:0" onload="
const page = this.contentDocument, root = page.documentElement, images = [...page.images];
document.title = JSON.stringify([root.scrollWidth - root.clientWidth,
  images.filter(i => i.naturalWidth > 0).length, new Set(images.map(i => i.offsetLeft)).size])
" srcdoc="{page}"></iframe>"""


def browse(folder, *arguments):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " --no-sandbox"
    call = [CHROMIUM, *flags.split(), f"--user-data-dir={folder / 'profile'}", *arguments]
    return subprocess.run(
        call, capture_output=True, encoding="utf-8", timeout=120, check=True
    ).stdout


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_page_in_a_browser_and_in_print(results, write, tmp_path):
    page = report_html(results["weld-25-years"])
    assert not re.search(r"https?:|<link|<script", page)
    for width, columns in ((1280, 2), (360, 1)):
        frame = write(FRAME.format(width=width, page=html.escape(page)), "frame.html")
        measured = re.search("<title>(.*?)</title>", browse(tmp_path, "--dump-dom", frame.as_uri()))
        assert json.loads(measured[1]) == [0, page.count("<img"), columns]
    browse(
        tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}", write(page, "report.html").as_uri()
    )
    assert 4 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 9


def test_the_first_page_has_the_verdict_and_the_curve(results):
    page = report_html(results["weld-25-years"]).split("<body>")[1]
    first, rest = page.split("<nav")
    assert "class=verdict" in first and first.count("<figure>") == 2 and "<table>" not in first
    assert all(f'id="{target}"' in rest for target in re.findall(r'href="#([^"]+)"', rest))
    assert "True stress over computed stress" in rest and "life = miner_limit / D" in rest
    legend = rl.plot_failure_probability(results["weld-25-years"]).get_legend_handles_labels()[1]
    assert "Target beta = 3.1" in legend and "FOSM" not in legend
    assert rl.plot_sn_curves(results["weld-25-years"]).get_ylabel() == "Stress range (MPa)"


@pytest.mark.parametrize("name", SHOWN)
def test_the_terminal_summary_fits_one_screen(results, name, capsys):
    print_summary(results[name])
    assert len(capsys.readouterr().out.splitlines()) <= 24


def test_lives_within_the_first_year_get_no_annual_figure_and_no_exact_sample():
    result = rl.run(rl.load_study(ROOT / "studies" / "kolenda-1999-spectral.toml"))
    assert "design" not in [plate.name for plate in plates(result)]
    assert span(result.annual_probabilities[0], "annual_pf").startswith("+/- 0.00")


def test_a_pdf_has_its_font_and_leaves_the_subsetters_defaults_alone():
    before = Options().drop_tables
    with house_style():
        figure = Figure()
        figure.text(0.1, 0.5, "β office")
        assert b"/FontFile2" in encoded_figure(figure, "pdf")
    assert Options().drop_tables == before


def test_remembered_ticks_change_no_byte_of_a_figure(results, monkeypatch):
    def saved():
        result = results["weld-25-years"]
        with house_style():
            figure = draw(plates(result)[0], result)
            before = encoded_figure(figure, "svg")
            figure.axes[0].set_xlim(1e-3, 1e3)
            return before, encoded_figure(figure, "svg")

    quick = saved()
    monkeypatch.setattr(catalogue, "remember_ticks", lambda axis: None)
    assert quick == saved()
