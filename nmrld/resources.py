"""The shipped ``mappings/``, ``shapes/`` and ``queries/`` folders."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

MAPPINGS = _ROOT / "mappings"
SHAPES = _ROOT / "shapes"
QUERIES = _ROOT / "queries"


def read_mapping(name: str) -> list[dict[str, str]]:
    """The rows of a table in ``mappings/``. Comments are skipped and short rows are padded."""
    lines = (MAPPINGS / name).read_text(encoding="utf-8").splitlines()
    header, *rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    return [dict(zip(header, row + [""] * (len(header) - len(row)), strict=True)) for row in rows]
