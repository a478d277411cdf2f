"""What words, units and numbers mean: the tables of ``mappings/`` and lookups in them."""
