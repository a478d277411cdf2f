"""``python -m nmrld``."""

from nmrld.cli import main

if __name__ == "__main__":
    main()
