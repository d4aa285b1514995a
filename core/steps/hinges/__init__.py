"""The `hinges` step, after Balasubramanyam et al."""

from ...step import Step

STEP = Step(
    __name__, "Stops knees and elbows bending sideways. Hands and feet stay put.", joint_kinds=("elbow", "knee")
)
