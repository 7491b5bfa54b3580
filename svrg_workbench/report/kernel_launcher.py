"""An IPython kernel that ends with its command, whose process id is the first argument.

ipykernel's own watch misses a command that dies while the kernel starts, or whose orphans do not go to init.
"""

import sys

from svrg_workbench.lifeline import end_with
from svrg_workbench.process import tune

if __name__ == "__main__":
    end_with(int(sys.argv.pop(1)))
    tune()
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
