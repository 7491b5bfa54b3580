"""Where the notebooks and the reference results are: inside an installed package, or in the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent
INSTALLED = (PACKAGE / "notebooks").is_dir()

NOTEBOOKS = PACKAGE / "notebooks" if INSTALLED else PACKAGE.parent / "notebooks"
REFERENCE = PACKAGE / "reference" if INSTALLED else PACKAGE.parent / "reports" / "reference"
