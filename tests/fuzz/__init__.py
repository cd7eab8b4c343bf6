"""Drives the fuzz targets. See docs/fuzzing.md."""
