"""The one solver: least squares over a take, banded in time. A job is a list of terms."""
