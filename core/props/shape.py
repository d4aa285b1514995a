"""The generated prop: a video camera on a shoulder rail, with two handles and a frame finder."""

import numpy as np

from ..anatomy.swing_twist import X
from ..arrays import Floats, Ints
from ..motion.rotations import about
from .prop import usual_markers

_AHEAD = about(X, np.array(np.pi / 2))  # lays a piece's z along the prop
DARK, METAL, BRIGHT = (0.04, 0.04, 0.05), (0.45, 0.46, 0.5), (0.9, 0.33, 0.04)
Piece = tuple[tuple[float, float, float], Floats, Ints]  # colour, vertices in metres, quads


def turned_piece(profile_m: list[tuple[float, float]], sides: int = 20) -> tuple[Floats, Ints]:
    """Pairs of radius and height, swept about z. With four sides it is a box."""
    angles_rad, (radii_m, heights_m) = (np.arange(sides) + 0.5) * 2 * np.pi / sides, np.transpose(profile_m)
    rings_m = np.outer(radii_m, np.exp(1j * angles_rad)).ravel() / np.cos(np.pi / sides)
    here = np.arange(sides * (len(profile_m) - 1))
    beside = here - here % sides + (here + 1) % sides
    vertices_m = np.column_stack([rings_m.real, rings_m.imag, heights_m.repeat(sides)])
    return vertices_m, np.column_stack([here, beside, beside + sides, here + sides])


def camera_pieces(size: float) -> list[Piece]:
    def box(colour: tuple[float, float, float], middle_m: tuple[float, ...], sides_m: tuple[float, ...]) -> Piece:
        vertices_m, quads = turned_piece([(0, -0.5), (0.5, -0.5), (0.5, 0.5), (0, 0.5)], 4)
        return colour, vertices_m * sides_m + middle_m, quads

    markers = usual_markers(1.0)
    sight_m = markers.sight.positions_m[2]
    lens_m, lens = turned_piece([(0.036, 0), (0.036, 0.09), (0.052, 0.14), (0.047, 0.14), (0.03, 0.1), (0, 0.11)])
    frame_m, frame = turned_piece([(0.03, 0), (0.0325, 0), (0.0325, 0.004), (0.03, 0.004), (0.03, 0)], 4)
    handle_m, handle = turned_piece([(0, -0.06), (0.017, -0.06), (0.017, 0.05), (0.01, 0.05), (0.01, 0.09)])
    pieces = [
        box(DARK, (0, -0.012, 0), (0.06, 0.024, 0.11)),
        box(METAL, (0, -0.21, -0.005), (0.03, 0.38, 0.016)),
        box(DARK, (0, -0.21, 0.063), (0.09, 0.17, 0.12)),
        box(BRIGHT, (0, -0.2, 0.07), (0.094, 0.1, 0.06)),
        box(DARK, (0, -0.282, sight_m - 0.05), (0.005, 0.004, 0.04)),
        (DARK, lens_m @ _AHEAD.T + (0, -0.295, 0.063), lens),
        (BRIGHT, frame_m * (1.5, 1, 1) @ _AHEAD.T + (0, -0.28, sight_m), frame),
        *((DARK, handle_m @ grip.rotations.T + grip.positions_m, handle) for grip in markers[:2]),
    ]
    return [(colour, size * vertices_m, quads) for colour, vertices_m, quads in pieces]
