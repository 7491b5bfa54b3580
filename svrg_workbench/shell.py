"""A word of a suggested command, as text that a shell takes."""

import os
import shlex


def quoted(word: str) -> str:
    safe = shlex.quote(word)
    # Windows' command prompt knows only double quotes.
    return '"' + word.replace('"', '""') + '"' if os.name == "nt" and safe != word else safe
