"""Profiles, the SHACL engines that apply them, and reports of what they find."""
