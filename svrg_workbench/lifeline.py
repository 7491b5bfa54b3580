"""Ends a worker or a kernel when the process that started it is gone, even if that was killed."""

import os
import time
from contextlib import suppress
from threading import Thread

import psutil

POLL_SECONDS = 0.5


def end_with(parent: int) -> None:
    """Watch the process of this id, in the background."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            # A killed process is a zombie until its own parent asks after it.
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(POLL_SECONDS)
        os._exit(1)

    Thread(target=watch, name="lifeline", daemon=True).start()
