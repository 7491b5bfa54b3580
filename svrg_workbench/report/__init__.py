"""The report: what the notebooks show (`chapters`, with `cells`), how they run, and how they become pages."""


class NotebookFailed(Exception):
    """A notebook did not run to its end."""
