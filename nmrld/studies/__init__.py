"""Finds studies, and reads what ``study.toml``, sample sheets and ISA-Tab say about them."""
