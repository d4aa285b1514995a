"""Meshes, materials and memory, and leaving the file as it was after a failure."""
