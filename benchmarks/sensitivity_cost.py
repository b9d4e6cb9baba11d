"""The cost of sensitivity = true, over that of the plain study."""

import numpy as np
from common import POINT_B, best_time, combined, heading, line

import reliability as rl

SCATTER = {name: rl.Lognormal(mean=1, cov=0.3) for name in ("kb", "kt", "dc")}
MANY = {f"x{i}": rl.Gumbel(mean=10, cov=0.2) for i in range(30)}
LIVES = {"design_life": np.geomspace(1e5, 6e6, 20)}
STUDIES = {
    "point B, integrated": (POINT_B, combined(), LIVES),
    "five variables, sampled": (POINT_B | SCATTER, combined("kb", "kt", "dc"), LIVES),
    "30 variables, sampled": (MANY, rl.Margin(margin=f"360 - ({' + '.join(MANY)})"), {}),
}


def main():
    heading("Sensitivities, without cross-checks")
    for name, (variables, model, analysis) in STUDIES.items():
        studies = (
            rl.Study(
                variables=variables,
                model=model,
                analysis=analysis | {"methods": [], "sensitivity": wanted},
            )
            for wanted in (False, True)
        )
        plain, full = (best_time(lambda study=study: rl.run(study)) for study in studies)
        line(f"{name}: with / without", f"{full / plain:.2f}", "target: 3 or less")


if __name__ == "__main__":
    main()
