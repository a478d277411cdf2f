"""Finds the file that a row of a table names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_SUFFIX = re.compile(r"\.(nmrml|animl|xml|json)$")


def _key(name: str) -> str:
    parts = unicodedata.normalize("NFC", name).casefold().replace("\\", "/").split("/")
    return "/".join(part for part in parts if part not in ("", ".")).removesuffix(".gz")


class FileFinder:
    """People give a path, a name, or a name with no extension, in any case."""

    def __init__(self, files: Iterable[str]) -> None:
        self._files = set(files)
        self._by_key: list[dict[str, list[str]]] = []

    def _index(self) -> None:
        self._by_key = [defaultdict(list) for _ in range(4)]
        for file in sorted(self._files):
            path = _key(file)
            name = path.rpartition("/")[2]
            keys = (path, name, _SUFFIX.sub("", path), _SUFFIX.sub("", name))
            for by_key, key in zip(self._by_key, keys, strict=True):
                by_key[key].append(file)

    def find(self, name: str) -> list[str]:
        """The files that match best. More than one means that the name is ambiguous."""
        if name in self._files:
            return [name]
        if not self._by_key:
            self._index()
        key = _key(name)
        for spelling in (key, key.removeprefix("files/")):
            for by_key in self._by_key:
                if spelling in by_key:
                    return by_key[spelling]
        return []
