"""Drives the fuzz targets. See docs/internals/fuzz-targets.md."""
