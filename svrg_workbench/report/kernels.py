"""Runs notebooks under papermill, in private kernels of this very interpreter."""

import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any, Self

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from svrg_workbench.report import NotebookFailed, kernel_launcher

CELL_SECONDS = 12 * 3600  # The paper profile on one slow core fits; a hung cell still ends.
_ANSWER_SECONDS = 300
_LONGEST_SOCKET_FOLDER = 80  # A socket's path holds 103 bytes on macOS, and ours add 18.

# A failure is reported once, as NotebookFailed.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class Kernel:
    """Executes notebooks in turn. They share imports, compiled code and checked proofs, but no variables.

    One thread enters it and executes. Any thread may stop it.
    """

    def __init__(self) -> None:
        self._begun = self._stopped = False

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(TemporaryDirectory(prefix="svrg-")))
            self._manager = _Manager(self._folder, **stack.enter_context(_transport()))
            stack.enter_context(closing(ensure_event_loop()))  # papermill would leave this thread's open.
            stack.callback(run_sync(self._manager.end))
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def execute(self, name: str, notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
        """The executed notebook. A ValueError or OSError in a cell is bad input, and is raised as such."""
        run_sync(self._manager.forget)()
        nbformat.write(notebook, source := self._folder / "notebook.ipynb")
        try:
            executed: NotebookNode = papermill.execute_notebook(
                str(source).replace("{", "{{").replace("}", "}}"),  # papermill formats its paths.
                None,
                parameters=dict(parameters),
                progress_bar=False,
                start_timeout=_ANSWER_SECONDS,
                execution_timeout=CELL_SECONDS,
                coalesce_streams=True,  # A kernel cuts printed text by the clock.
                stderr_file=sys.stderr,  # Libraries' notices are for the terminal; pages omit them.
                km=self._manager,
                on_cell_start=self._begin_cell,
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
        """Interrupt the running cell. Kernels have their own process group, which Ctrl-C does not reach."""
        self._stopped = True
        # A kernel that is still starting would die with a traceback. Its first cell is refused instead.
        if self._begun and self._manager.has_kernel:
            with suppress(RuntimeError, OSError):  # It has ended meanwhile.
                run_sync(self._manager.interrupt_kernel)()

    def _begin_cell(self, **_: object) -> None:
        self._begun = True
        if self._stopped:
            raise NotebookFailed("stopped")


class _Manager(AsyncKernelManager):
    """papermill starts this kernel and connects to it for each notebook, but leaves the rest to its owner."""

    def __init__(self, folder: Path, **transport: Any) -> None:
        super().__init__(**transport)
        self._folder = folder
        self._client: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(
            argv=[
                *(sys.executable, "-m", kernel_launcher.__name__, str(os.getpid())),
                *("-f", "{connection_file}"),
                "--InteractiveShellApp.ignore_cwd=True",  # The working folder may hold a solvers.py.
                "--IPKernelApp.capture_fd_output=False",  # Progress bars reach the terminal.
                "--HistoryManager.enabled=False",
                "--InteractiveShell.cache_size=0",  # Or each reset searches all of memory for garbage.
                "--log-level=CRITICAL",
            ],
            language="python",
            env={
                "PYTHONSAFEPATH": "1",
                "IPYTHONDIR": str(self._folder),
                "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # Or ipykernel 6's unused debugger prints a warning.
                **_ONE_THREAD,
            },
        )

    def client(self, **options: Any) -> Any:
        self._client = super().client(**options)
        return self._client

    async def forget(self) -> None:
        """Clear the last notebook's variables, its inputs and its count of cells."""
        if self._client:
            reset = "get_ipython().reset()"
            await self._client.execute_interactive(reset, silent=True, timeout=_ANSWER_SECONDS)
            self._client.stop_channels()

    async def end(self) -> None:
        if await self.is_alive():
            await self.shutdown_kernel()
        await self.cleanup_resources()
        if self._client:
            self._client.stop_channels()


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
