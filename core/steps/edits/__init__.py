"""The animator's own changes to joints. They come before the limits, which hold for them too."""

from ...step import Step

STEP = Step(__name__, "Carries the edits of joints between their keys.", is_optional=False)
