"""Where graphs are kept and asked: one small interface, an embedded store and remote ones."""
