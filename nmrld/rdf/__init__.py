"""From nodes to N-Triples, which every later stage takes, and from those to each output format."""
