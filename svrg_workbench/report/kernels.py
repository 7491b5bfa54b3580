"""Runs notebooks under papermill, in private kernels of this very interpreter."""

import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from svrg_workbench.report import NotebookFailed, kernel_launcher

CELL_SECONDS = 12 * 3600  # The paper profile on one slow core fits; a hung cell still ends.
_LONGEST_SOCKET_FOLDER = 80  # A socket's path holds 103 bytes on macOS, and ours add 18.

# A failure is reported once, as NotebookFailed.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class Kernels:
    """Executes notebooks, from several threads if wanted, and stops them all on request."""

    def __init__(self) -> None:
        self._managers: dict[str, AsyncKernelManager] = {}
        self._begun: set[str] = set()
        self._stopped = False

    def execute(self, name: str, notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
        """The executed notebook. A ValueError or OSError in a cell is bad input, and is raised as such."""
        with (
            TemporaryDirectory(prefix="svrg-") as folder,
            _transport() as transport,
            closing(ensure_event_loop()),  # papermill opens one in this thread, and would leave it open.
        ):
            nbformat.write(notebook, source := Path(folder, "notebook.ipynb"))
            try:
                executed: NotebookNode = papermill.execute_notebook(
                    str(source).replace("{", "{{").replace("}", "}}"),  # papermill formats its paths.
                    None,
                    parameters=dict(parameters),
                    progress_bar=False,
                    start_timeout=300,
                    execution_timeout=CELL_SECONDS,
                    coalesce_streams=True,  # A kernel cuts printed text by the clock.
                    stderr_file=sys.stderr,  # Libraries' notices are for the terminal; pages omit them.
                    kernel_manager_class=self._manager_class(name, Path(folder), transport),
                    on_cell_start=lambda **_: self._begin_cell(name),
                )
            except papermill.PapermillExecutionError as error:
                if error.ename in _BAD_INPUT:
                    raise ValueError(f"report {name}: {error.evalue}") from None
                cause = f"{error.ename}: {error.evalue}"
                raise NotebookFailed(f"report {name} failed in cell {error.exec_count}: {cause}") from None
            except (CellTimeoutError, DeadKernelError) as error:
                raise NotebookFailed(f"report {name} failed: {str(error).splitlines()[0]}") from None
        # papermill takes sys.exit(0) for success.
        if any(out.output_type == "error" for cell in executed.cells for out in cell.get("outputs", ())):
            raise NotebookFailed(f"report {name} failed: a cell exited before the notebook's end")
        executed.metadata.papermill.input_path = f"{name}.ipynb"
        return executed

    def stop(self) -> None:
        """Interrupt every running cell. Kernels have their own process group, which Ctrl-C does not reach."""
        self._stopped = True
        # A kernel that is still starting would die with a traceback. Its first cell is refused instead.
        for manager in [self._managers[name] for name in self._begun.copy()]:
            if manager.has_kernel:
                with suppress(RuntimeError, OSError):  # It has ended meanwhile.
                    run_sync(manager.interrupt_kernel)()

    def _begin_cell(self, name: str) -> None:
        self._begun.add(name)
        if self._stopped:
            raise NotebookFailed("stopped")

    def _manager_class(self, name: str, folder: Path, transport: dict[str, str]) -> type[AsyncKernelManager]:
        managers = self._managers
        spec = KernelSpec(
            argv=[
                *(sys.executable, "-m", kernel_launcher.__name__, str(os.getpid())),
                *("-f", "{connection_file}"),
                "--InteractiveShellApp.ignore_cwd=True",  # The working folder may hold a solvers.py.
                "--IPKernelApp.capture_fd_output=False",  # Progress bars reach the terminal.
                "--HistoryManager.enabled=False",
                "--log-level=CRITICAL",
            ],
            language="python",
            env={
                "PYTHONSAFEPATH": "1",
                "IPYTHONDIR": str(folder),
                "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # Or ipykernel 6's unused debugger prints a warning.
                **_ONE_THREAD,
            },
        )

        class Manager(AsyncKernelManager):
            kernel_spec = spec

            def __init__(self, **options: Any) -> None:
                super().__init__(**options | transport)
                managers[name] = self

        return Manager


@contextmanager
def _transport() -> Iterator[dict[str, str]]:
    """Sockets in a private folder, so that there is no race for ports; TCP if no folder will do."""
    for parent in (gettempdir(), "/tmp") if os.name == "posix" else ():
        if len(os.fsencode(parent)) <= _LONGEST_SOCKET_FOLDER and os.access(parent, os.W_OK):
            with TemporaryDirectory(prefix="svrg-", dir=parent) as folder:
                yield {"transport": "ipc", "ip": str(Path(folder, "k"))}
            return
    yield {}


# A kernel reports only the name of an exception, so the subclasses are spelt out.
_BAD_INPUT = {
    "ValueError",
    "MemoryError",
    "MissingData",
    "OSError",
    *(k.__name__ for k in OSError.__subclasses__()),
}
# Notebooks run side by side, and sums must not depend on the number of cores.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
