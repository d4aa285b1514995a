"""The synthetic walker as a VMC performer, in packets that python-osc builds. No device was tried."""

import numpy as np
import synthetic
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg
from scipy.spatial.transform import Rotation

TO_UNITY = np.array([[-1.0, 0, 0], [0, 0, 1], [0, -1, 0]])  # x to the right, y up, z ahead
LIMBS = {
    "thigh": "UpperLeg",
    "shin": "LowerLeg",
    "foot": "Foot",
    "upper_arm": "UpperArm",
    "forearm": "LowerArm",
    "hand": "Hand",
}
PARENTS = {
    "thigh": "pelvis",
    "shin": "thigh",
    "foot": "shin",
    "upper_arm": "chest",
    "forearm": "upper_arm",
    "hand": "forearm",
}


def packets(motion, *, is_anchored=True, root_turn_rad=0.0):
    """One bundle a frame, as SlimeVR sends them: the time, the root, the bones and a tracker."""
    parts, skeleton = synthetic.parts(), motion.skeleton
    world, turns = motion.world_at_frames(parts.values()), {}
    for part, joint in parts.items():
        from_t_pose = np.eye(3)
        if part[:4] in ("uppe", "fore", "hand"):  # the walker's arms hang at rest
            down = np.diff(skeleton.heads_m[[parts[f"upper_arm{part[-2:]}"], parts[f"hand{part[-2:]}"]]], axis=0)
            from_t_pose = Rotation.align_vectors(down, [[1 if part[-1] == "L" else -1, 0, 0]])[0].as_matrix()
        turns[part] = world[joint].rotations @ from_t_pose
    root = Rotation.from_rotvec([0, 0, root_turn_rad]).as_matrix()
    bones = {"Hips": root.T @ turns["pelvis"]}
    chain = {"Chest": ("chest", "pelvis"), "Head": ("head", "chest")}
    for side, mark in (("Left", ".L"), ("Right", ".R")):
        chain |= {side + n: (p + mark, PARENTS[p] + mark * (PARENTS[p] in LIMBS)) for p, n in LIMBS.items()}
    bones |= {name: turns[parent].swapaxes(1, 2) @ turns[part] for name, (part, parent) in chain.items()}
    quats = {
        name: Rotation.from_matrix(TO_UNITY @ each @ TO_UNITY.T).as_quat().tolist() for name, each in bones.items()
    }
    hips_m = (world[parts["pelvis"]].positions_m @ root @ TO_UNITY.T * (not is_anchored)).tolist()
    root_quat = Rotation.from_matrix(TO_UNITY @ root @ TO_UNITY.T).as_quat().tolist()
    for frame, time_s in enumerate(motion.times_s.tolist()):
        messages = [("T", [time_s + 100]), ("OK", [1]), ("Root/Pos", ["root", 0.0, 0.0, 0.0, *root_quat])]
        messages += [
            ("Bone/Pos", [n, *(hips_m[frame] if n == "Hips" else [0.0] * 3), *e[frame]]) for n, e in quats.items()
        ]
        bundle = OscBundleBuilder(IMMEDIATELY)
        for address, values in [*messages, ("Tra/Pos", ["human://WAIST", *[0.0] * 6, 1.0])]:
            bundle.add_content(build_msg(f"/VMC/Ext/{address}", values))
        yield bundle.build()
