"""The types that every stage passes on. Nothing here reads or writes."""
