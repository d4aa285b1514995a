"""The `impacts` step and its share of the report. The solver is `core/impact`, which the review uses too."""

from ...impact.settings import ImpactSettings
from ...step import Step

STEP = Step(
    __name__,
    "Restores the jolts of landings, as sensors measured them or as the motion implies.",
    ImpactSettings,
    needs_sensors=True,
    stored_as=("impact_settings", "use_impacts"),  # `impacts` is the list of them
)
