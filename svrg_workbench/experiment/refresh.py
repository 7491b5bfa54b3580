"""For maintainers: `python -m svrg_workbench.experiment.refresh PROFILE` rewrites a profile's reference."""

import argparse
import platform
from importlib import metadata
from pathlib import Path

from svrg_workbench.experiment import reference
from svrg_workbench.experiment.figures import draw_curves
from svrg_workbench.experiment.procedure import run_experiment
from svrg_workbench.experiment.protocol import PROFILES, Profile, protocol_for
from svrg_workbench.experiment.sweeps import Sweep
from svrg_workbench.resources import REFERENCE


def refresh(profile: Profile, folder: Path = REFERENCE) -> str:
    """Run the profile, or take it from the store, and say what was written."""
    size, path = PROFILES[profile], folder / f"{profile}.json"
    with Sweep() as sweep:
        results = run_experiment({name: protocol_for(name, size) for name in size.datasets}, sweep)
    names = [result.name for result in results]
    wanted = [known.name for known in reference.read(path)] or size.datasets[:1]
    if lost := [name for name in wanted if name not in names]:
        raise ValueError(f"The reference needs {', '.join(lost)}; run `svrg data {' '.join(lost)}` first.")
    made_with: dict[str, object] = {
        "python": platform.python_version(),
        **{package: metadata.version(package) for package in ("svrg-workbench", "numpy", "numba")},
        "runs": sweep.computed + sweep.reused,
        "cpu_seconds": round(sweep.cpu_seconds),
    }
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(reference.encode(results, made_with), encoding="utf-8")
    if profile == "paper":
        draw_curves(results).savefig(path.with_suffix(".png"), dpi=150)
    return f"Wrote {path} for {', '.join(names)}: {made_with}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("profile", choices=PROFILES)
    try:
        print(refresh(parser.parse_args().profile))
    except (OSError, ValueError) as error:
        parser.error(str(error))
