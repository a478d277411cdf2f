"""The numbers themselves: decoding arrays, checking them, and measuring line widths."""
