"""Bytes in, tables out: encodings, separators, sheets, headers, and what a cell says."""
