"""The config file: all that the sidebar can set."""
