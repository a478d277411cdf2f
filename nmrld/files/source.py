"""One file's bytes, from disk, a zip archive or memory, gzipped or not."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import IO, NamedTuple, cast

from nmrld.errors import InputError
from nmrld.model.options import MEGABYTE

CHUNK = 1 << 20
_GZIP = b"\x1f\x8b"
READ_FAULTS = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)


@lru_cache(maxsize=2)
def _open_zip(path: str, version: tuple[int, int, int]) -> zipfile.ZipFile:
    """``version`` keeps processes from sharing a handle, and a changed file from looking old."""
    return zipfile.ZipFile(path)


class Source(NamedTuple):
    """Small enough to send to another process, unless it carries the ``content`` itself."""

    path: str = ""
    member: str = ""
    content: bytes | None = None

    def open_raw(self) -> IO[bytes]:
        if self.content is not None:
            return io.BytesIO(self.content)
        if not self.member:
            return open(self.path, "rb")  # noqa: PTH123 - this runs once for every file
        status = os.stat(self.path)  # noqa: PTH116
        archive = _open_zip(self.path, (os.getpid(), status.st_mtime_ns, status.st_size))
        if archive.getinfo(self.member).flag_bits & 1:
            raise InputError("is encrypted; make the archive again with no password")
        return archive.open(self.member)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                stream = stack.enter_context(self.open_raw())
                is_gzipped = stream.read(2) == _GZIP
                stream.seek(0)
                if is_gzipped:
                    stream = cast(IO[bytes], stack.enter_context(gzip.open(stream)))
                yield stream
        except READ_FAULTS as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"can't be read ({cause}); check the file, or copy it again") from None

    def chunks(self, limit_mb: int, limit_name: str = "file_mb") -> Iterator[bytes]:
        with self.open() as stream:
            size = 0
            while chunk := stream.read(CHUNK):
                size += len(chunk)
                if size > limit_mb * MEGABYTE:
                    raise too_large(limit_mb, limit_name)
                yield chunk

    def read(self, limit_mb: int, limit_name: str = "file_mb") -> bytes:
        return b"".join(self.chunks(limit_mb, limit_name))


def too_large(limit_mb: int, limit_name: str) -> InputError:
    return InputError(
        f"is larger than the limit of {limit_mb} MB; if it is meant to be, "
        f"raise it with --limit {limit_name}=N"
    )


def too_deep(limit: int, line: int | None) -> InputError:
    return InputError(
        f"is nested more than {limit} levels deep; raise that with --limit depth=N", line
    )
