"""The one place where a rig's take is read, and the one where its result is written."""
