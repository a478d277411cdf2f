"""Output files and folders that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from nmrld.errors import UsageError

SITE_MARKER = ".nmrld-site"
STORE_MARKER = "nmrld-store.json"


def _unwritable(path: Path, error: OSError) -> UsageError:
    cause = error.strerror or error
    return UsageError(
        f"{path}: can't be written ({cause}); choose another place, or free some space"
    )


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of ``path`` only once it is complete."""
    is_device = path.exists() and not path.is_file() and not path.is_dir()
    target = path if is_device else path.resolve()
    partial = target if is_device else target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            yield stream
            if not is_device:
                stream.flush()
                os.fsync(stream.fileno())
        if not is_device:
            partial.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if not is_device and partial.exists():
            partial.unlink()


def _files_in(folder: Path) -> list[str]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return sorted(path.relative_to(folder).as_posix() for path in found if path.name != SITE_MARKER)


def _refuse_foreign(path: Path) -> None:
    if not path.exists():
        return
    marker = path / SITE_MARKER
    ours = set(marker.read_text(encoding="utf-8").split("\n")) if marker.is_file() else set()
    foreign = (
        [name for name in _files_in(path) if name not in ours] if path.is_dir() else [path.name]
    )
    if foreign:
        raise UsageError(
            f"{path} holds files that nmrld did not write, such as {foreign[0]}, and is never "
            "overwritten; name a new folder"
        )


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """A new folder that takes the place of ``path`` once it is complete.

    Its marker lists what was written, so that nothing else is ever deleted by a later run.
    """
    target = path.resolve()
    partial, old = (
        target.with_name(f".{target.name}.{os.getpid()}.{end}") for end in ("partial", "old")
    )
    try:
        _refuse_foreign(path)
        partial.mkdir(parents=True)
        yield partial
        (partial / SITE_MARKER).write_bytes("\n".join(_files_in(partial)).encode())
        if target.exists():
            _refuse_foreign(path)
            target.rename(old)
        partial.rename(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (partial, old):
            shutil.rmtree(leftover, ignore_errors=True)
