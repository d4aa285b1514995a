"""The main job, on a rig."""
