"""Puts a take on another skeleton, and on a control rig's controls."""
