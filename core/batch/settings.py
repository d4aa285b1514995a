"""What the flags, the job file and the sidebar share. It imports nothing slow."""

import os

from ..conventions import EXPORT_SUFFIXES

FORMATS = ("blend", *(suffix[1:] for suffix in EXPORT_SUFFIXES))
TIMEOUT_S, TIMEOUT_LIMITS_S = 3600.0, (0.1, 1e6)
JOBS_HELP = "How many takes to correct at once"
_MOST_JOBS_BY_DEFAULT = 4  # each is a whole Blender, so memory runs out before cores do


def default_jobs() -> int:
    return min(os.cpu_count() or 1, _MOST_JOBS_BY_DEFAULT)
