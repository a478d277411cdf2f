"""Output files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from nmrld.errors import UsageError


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
        raise UsageError(
            f"{path}: can't be written ({error.strerror or error}); choose another place or free some space"
        ) from None
    finally:
        if not is_device and partial.exists():
            partial.unlink()
