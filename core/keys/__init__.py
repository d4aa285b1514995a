"""Which keys a result needs, and where."""
