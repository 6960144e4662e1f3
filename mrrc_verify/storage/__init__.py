"""Bytes, text, YAML and JSON: read strictly, with the place of each fault, and written whole."""
