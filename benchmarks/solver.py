"""One least-squares problem, solved by TrueTake's solver, by scipy's `least_squares` and by Meta's momentum.

Every joint of the synthetic runner follows noisy positions and accelerates little, and feet that stand are held still.
All three start from the same wrong pose, run on one thread, and stop by the same rule: when a step gains under 2 %.
One function here works out the cost of each result. The error is the root mean square distance from the true joints.
Times include building the problem. Momentum is skipped unless `pymomentum-core` is installed.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from scipy import optimize, sparse
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

from truetake.core.arrays import Floats
from truetake.core.demo.performance import performance
from truetake.core.demo.recording import captured, looped
from truetake.core.motion.kinematics import DegreeOfFreedom, Move
from truetake.core.motion.motion import Motion
from truetake.core.motion.parts import find_parts
from truetake.core.motion.rotations import lengths
from truetake.core.progress import finish
from truetake.core.solve import terms
from truetake.core.solve.pose import Pose, column_count, with_amounts
from truetake.core.solve.quantities import AMOUNTS, Points
from truetake.core.solve.solver import Problem, solve
from truetake.core.solve.term import Term, derivative

FPS = 30
DURATIONS_S = (10, 30, 90)
SETTLED = 0.02  # of the cost, as in TrueTake's solver
MOST_STEPS = 12
NOISE_M = 0.02
START_RAD = 0.15  # how far the first guess is off, about each axis of each joint
# The deviations that the terms allow.
ACCELERATION_M_S2 = 20.0
SLIP_M_S = 0.05
FROM_START = 0.5  # in metres and radians. It decides the twists that positions do not show
# Momentum multiplies these two kinds of term by factors of its own, as measured on a rig of one joint.
MOMENTUM_OF_PRIOR = 0.1
MOMENTUM_OF_STATE = 0.001


@dataclass(frozen=True, eq=False)
class Fit:
    start: Motion
    dofs: list[DegreeOfFreedom]  # the root's shift, then a swing of every joint that has a child
    points: Points  # every joint
    true_m: Floats  # (frames, joints, 3)
    seen_m: Floats
    stands: Floats  # (frames - 1, joints): 1 where a foot is held, else 0

    def residuals(self, amounts: Floats, points_m: Floats) -> Floats:
        """Every residual over its deviation."""
        parts = (
            (points_m - self.seen_m) / NOISE_M,
            derivative(points_m, 2, FPS) / ACCELERATION_M_S2,
            derivative(points_m, 1, FPS) * self.stands[..., None] / SLIP_M_S,
            amounts / FROM_START,
        )
        return np.concatenate([each.ravel() for each in parts])


def fit_of(duration_s: float) -> Fit:
    """The problem for a run of this length."""
    random = np.random.default_rng(0)
    truth = looped(captured(performance(), FPS), duration_s)
    parents = truth.skeleton.parents
    dofs = [DegreeOfFreedom(0, Move.SHIFT, np.eye(3))]
    dofs += [DegreeOfFreedom(joint, Move.SWING, np.eye(3)) for joint in sorted(set(parents) - {-1})]
    phases_rad = random.uniform(0, 2 * np.pi, column_count(dofs))
    start = with_amounts(truth, dofs, START_RAD * np.sin(truth.times_s[:, None] + phases_rad))
    points = Points.on(range(len(parents)))
    true_m = points.in_take(truth)
    feet = [find_parts(truth.skeleton)[name] for name in ("foot.L", "foot.R")]
    stands = np.zeros((len(true_m) - 1, len(parents)))
    stands[:, feet] = lengths(derivative(true_m[:, feet], 1, FPS)) < 2 * SLIP_M_S
    return Fit(start, dofs, points, true_m, true_m + random.normal(0, NOISE_M, true_m.shape), stands)


def by_truetake(fit: Fit) -> Floats:
    """The (frames, columns) amounts that TrueTake's solver finds."""

    def terms_in(frames: slice) -> list[Term]:
        return [
            Term(fit.points, 0, np.eye(3) / NOISE_M**2, fit.seen_m[frames]),
            terms.accelerating(fit.points, np.zeros(3), np.eye(3) / ACCELERATION_M_S2**2),
            terms.still(fit.points, fit.stands[frames.start : frames.stop - 1] / SLIP_M_S**2),
            Term(AMOUNTS, 0, np.eye(1) / FROM_START**2),
        ]

    return finish(solve(Problem(fit.start, fit.dofs, terms_in, most_steps=MOST_STEPS))).amounts


def by_scipy(fit: Fit) -> Floats:
    """The amounts by trust-region steps, given the exact sparse Jacobian and TrueTake's forward kinematics."""
    frames, joints = fit.seen_m.shape[:2]
    shape = (frames, column_count(fit.dofs))
    start = Pose.of(fit.start, fit.points.joints, fit.dofs, np.zeros(shape))

    def differencing(order: int) -> sparse.csr_array:
        stencil = derivative(np.eye(order + 1), order, FPS)[0]
        in_time = sparse.diags_array(list(stencil), offsets=range(order + 1), shape=(frames - order, frames))
        return sparse.kron(in_time, sparse.eye_array(3 * joints), format="csr")

    holding = sparse.diags_array(np.repeat(fit.stands.ravel(), 3) / SLIP_M_S)
    by_points = sparse.vstack(
        [differencing(0) / NOISE_M, differencing(2) / ACCELERATION_M_S2, holding @ differencing(1)], format="csr"
    )
    by_amounts = sparse.eye_array(start.amounts.size, format="csr") / FROM_START

    def residuals(amounts: Floats) -> Floats:
        return fit.residuals(amounts, fit.points.values(replace(start, amounts=amounts.reshape(shape))))

    def jacobian(amounts: Floats) -> sparse.csr_array:
        blocks = fit.points.jacobian(replace(start, amounts=amounts.reshape(shape))).reshape(frames, 3 * joints, -1)
        of_points = sparse.bsr_array((blocks, np.arange(frames), np.arange(frames + 1))).tocsr()
        of_points.eliminate_zeros()
        return sparse.vstack([by_points @ of_points, by_amounts], format="csr")

    # The scale evens out the columns, and makes the first trust region wide enough for a whole step.
    zeros = start.amounts.ravel()
    scales = np.linalg.norm(residuals(zeros)) / np.sqrt(jacobian(zeros).power(2).sum(axis=0))
    found = optimize.least_squares(residuals, zeros, jacobian, ftol=SETTLED, x_scale=scales)
    return np.asarray(found.x.reshape(shape))


def by_momentum(fit: Fit) -> Floats:
    """The amounts by momentum's banded Cholesky solver. Its own unknowns are Euler angles in single precision."""
    geometry = import_module("pymomentum.geometry")
    solver = import_module("pymomentum.solver2")
    frames, joints = fit.seen_m.shape[:2]
    swung = [dof.joint for dof in fit.dofs[1:]]

    offsets_m = fit.start.offsets_m[0].copy()
    offsets_m[0] = 0
    bones = zip(fit.start.skeleton.names, fit.start.skeleton.parents, offsets_m, strict=True)
    unrotated = np.array([0.0, 0.0, 0.0, 1.0])
    skeleton = geometry.Skeleton([geometry.Joint(name, parent, unrotated, at_m) for name, parent, at_m in bones])
    # Each of its joints has three shifts, three angles and a scale.
    channels = [0, 1, 2, *(7 * joint + 3 + axis for joint in swung for axis in range(3))]
    selection = np.eye(7 * joints, dtype=np.float32)[:, channels]
    transform = geometry.ParameterTransform([f"p{each}" for each in channels], skeleton, selection)
    character = geometry.Character("runner", skeleton, transform)
    rotations = Rotation.from_quat(fit.start.quats[:, swung].reshape(-1, 4), scalar_first=True)
    angles_rad = np.unwrap(rotations.as_euler("xyz").reshape(frames, -1), axis=0)
    start = np.hstack([fit.start.offsets_m[:, 0], angles_rad]).astype(np.float32)

    function = solver.SequenceSolverFunction(character, frames)
    smooth = solver.AccelerationSequenceErrorFunction(character, weight=(FPS**2 / ACCELERATION_M_S2) ** 2)
    for frame in range(frames):
        near = solver.PositionErrorFunction(character, weight=NOISE_M**-2)
        near.add_constraints(np.arange(joints, dtype=np.int32), target=fit.seen_m[frame].astype(np.float32))
        function.add_error_function(frame, near)
        prior = solver.ModelParametersErrorFunction(character, start[frame], weight=FROM_START**-2 / MOMENTUM_OF_PRIOR)
        function.add_error_function(frame, prior)
        if frame < frames - 2:
            function.add_sequence_error_function(frame, smooth)
        if frame < frames - 1 and fit.stands[frame].any():
            weights = (fit.stands[frame] * (FPS / SLIP_M_S) ** 2 / MOMENTUM_OF_STATE).astype(np.float32)
            held = solver.StateSequenceErrorFunction(character, rotation_weight=0.0, joint_position_weights=weights)
            function.add_sequence_error_function(frame, held)

    options = solver.SequenceCholeskySolverOptions()
    options.max_iterations = MOST_STEPS
    options.threshold = SETTLED / np.finfo(np.float32).eps
    found = solver.solve_sequence(function, start, options, solver_type=solver.SequenceSolverType.Cholesky)
    swings = Rotation.from_euler("xyz", found[:, 3:].reshape(-1, 3)) * rotations.inv()
    return np.hstack([found[:, :3] - fit.start.offsets_m[:, 0], swings.as_rotvec().reshape(frames, -1)])


def report(name: str, method: Callable[[Fit], Floats], fit: Fit) -> None:
    """Prints one row of the table."""
    start_s = time.process_time()
    amounts = method(fit)
    took_s = time.process_time() - start_s
    points_m = fit.points.in_take(with_amounts(fit.start, fit.dofs, amounts))
    cost = np.sum(fit.residuals(amounts, points_m) ** 2) / len(amounts)
    error_mm = 1000 * np.sqrt(np.mean(lengths(points_m - fit.true_m) ** 2))
    each_ms = 1000 * took_s / len(amounts)
    print(f"{name:<10}{len(amounts):>7}{took_s:>9.2f}{each_ms:>10.2f}{cost:>12.2f}{error_mm:>10.2f}", flush=True)


if __name__ == "__main__":
    methods = {"TrueTake": by_truetake, "scipy": by_scipy}
    if find_spec("pymomentum"):
        methods["momentum"] = by_momentum
    else:
        print("Momentum is skipped: pymomentum-core is not installed.")
    fits = [fit_of(duration_s) for duration_s in DURATIONS_S]
    with threadpool_limits(1):
        print(f"{'solver':<10}{'frames':>7}{'CPU s':>9}{'ms/frame':>10}{'cost/frame':>12}{'error mm':>10}")
        for name, method in methods.items():
            method(fit_of(1))  # loads its modules
            for fit in fits:
                report(name, method, fit)
