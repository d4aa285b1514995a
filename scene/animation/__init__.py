"""Blender's actions, F-curves and armatures, as arrays and back."""
