"""What a rig keeps in the .blend: its settings, sensors and decisions."""
