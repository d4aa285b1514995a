"""What earlier releases offered and TrueTake no longer uses. `assets/moved.toml` forwards the old names here."""
