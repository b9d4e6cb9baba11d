"""Draws the committed figures from studies/: all, or those of the studies named."""

import sys
from dataclasses import replace
from pathlib import Path

import reliability as rl
from reliability.report.figures.catalogue import drawings
from reliability.report.figures.count import draw_count
from reliability.report.figures.saving import encoded_figure, house_style
from reliability.study.count import count_signal

HERE = Path(__file__).parent
STUDIES = HERE.parents[1] / "studies"
CHOSEN = {
    "kolenda-1992-point-b": ("reliability", "regions"),
    "weld-25-years": ("reliability", "sensitivity", "curves", "load"),
    "deck-gauge": ("load",),
    "kolenda-1997-periodic": ("load",),
    "kolenda-1999-spectral": ("load",),
    "fitted-curve": ("fit",),
    "hot-spots": ("points",),
    "strap-assumptions": ("assumptions",),
    "point-b-map": ("sweep",),
    "ship-deck": ("damage", "load"),
    "bridge-girder": ("ageing",),
    "plate-with-hole": ("mesh",),
    "plate-thickness": ("solution",),
    "life-extension": ("updated", "crack", "calibration"),
    "inspection-plan": ("plan",),
    "turbine-tower": ("damage", "sensitivity"),
}

for study in sys.argv[1:] or CHOSEN:
    result = rl.run(rl.load_study(STUDIES / f"{study}.toml"))
    files = drawings(result, "double", for_page=False).files
    for name in CHOSEN[study]:
        (HERE / f"{study}-{name}.png").write_bytes(files[f"{name}.png"])


gauge = rl.Signal(file=STUDIES / "deck-gauge.csv")
count = replace(count_signal(gauge, slopes=(3, 5)), file="deck-gauge.csv")
with house_style():
    (HERE / "deck-gauge-count.png").write_bytes(encoded_figure(draw_count(count, "double"), "png"))
