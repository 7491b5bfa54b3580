"""Many runs at once: tuned on a grid, spread over cores or a cluster, and stored so that none is repeated."""

from svrg_workbench.experiment.sweeps.sweep import Sweep

__all__ = ["Sweep"]
