"""The version of nmrld."""

__version__ = "0.1.0"
