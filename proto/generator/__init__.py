"""Generates the encoders, decoders and command table from gl.xml and the overlay."""
