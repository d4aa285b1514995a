"""Puts a take on the animator's own character."""
