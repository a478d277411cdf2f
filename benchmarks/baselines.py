"""What nmrld is timed against. Each runs as a process of its own."""

import sys


def parse_and_hash(folder):
    import hashlib
    from pathlib import Path

    from lxml import etree

    for path in sorted(Path(folder).rglob("*.nmrML")):
        content = path.read_bytes()
        hashlib.sha256(content).hexdigest()
        etree.fromstring(content, etree.XMLParser(huge_tree=True))


def bulk_load(quads, folder):
    import pyoxigraph

    store = pyoxigraph.Store(folder)
    store.bulk_load(path=quads, format=pyoxigraph.RdfFormat.N_QUADS)
    store.flush()


def nmrml2isa(*arguments):
    import collections
    import collections.abc

    # nmrml2isa 0.3.3 uses names that Python 3.10 took out of collections.
    for name in collections.abc.__all__:
        setattr(collections, name, getattr(collections.abc, name))
    from nmrml2isa.parsing import main

    main(list(arguments))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
