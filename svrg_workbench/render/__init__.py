"""From notebooks to a report: run them, gather their numbers, and write pages that need no network."""


class NotebookFailed(Exception):
    """A notebook did not run to its end."""
