"""Takes into and out of files, through Blender."""
