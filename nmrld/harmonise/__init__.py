"""From values as they were written to nodes of one shape, whichever format they came from."""
