"""Runs the stages over many documents, on an executor."""
