"""Reads an .osim model, of versions 2 to 4."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ...errors import TrueTakeError
from ..xml import read_xml
from .elements import (
    UnsupportedError,
    constant,
    fill_defaults,
    function_in,
    is_on,
    last_name,
    name_of,
    numbers,
    placing,
    text,
    times,
)
from .joints import Frames, read_joints, socket
from .model import GROUND, Frame, Model, Muscle, Obstacle, PathPoint, Term

_UNREAD = {"VisibleObject", "attached_geometry", "FrameGeometry", "Appearance", "groups"}


def read_model(path: Path) -> Model:
    root = read_xml(path, lambda tag: tag not in _UNREAD)
    if (model := root if root.tag == "Model" else root.find("Model")) is None:
        raise TrueTakeError(f"{path.name} holds no OpenSim model: choose an .osim file.")
    try:
        return _model(model, path.stem)
    except TrueTakeError as error:
        raise TrueTakeError(f"In {path.name}, {error}") from None


def _model(model: Element, name: str) -> Model:
    fill_defaults(model)
    frames, unsupported = Frames(model), list[str]()
    joints, coordinates = read_joints(model, frames, unsupported)
    if not joints:
        raise TrueTakeError("there is no joint: save it again with OpenSim 2 or later.")
    couplings, obstacles, muscles = _couplings(model, unsupported), _obstacles(model, frames, unsupported), []
    for each in filter(is_on, [*model.iterfind("ForceSet/objects/*"), *model.iterfind("components/*")]):
        try:
            if "Muscle" in each.tag:
                muscles.append(_muscle(each, frames, obstacles))
        except UnsupportedError as error:
            unsupported.append(f"the {error} of {name_of(each)}, which is left out")
    markers = {}
    for each in model.iter("Marker"):
        frame = frames.named_by(each, *socket("parent_frame"), "body")
        markers[name_of(each)] = Frame(frame.body, frame.placing @ placing(each, "location", "orientation"))
    points = [point for muscle in muscles for point in muscle.points]
    used = {
        *couplings,
        *(term.coordinate for term in [*couplings.values(), *(t for p in points for t in p.location_m)]),
    }
    if unknown := (used | {point.only_while[0] for point in points if point.only_while}) - {"", *coordinates}:
        raise TrueTakeError(f"the coordinate '{min(unknown)}' is used but belongs to no joint: correct it.")
    attached = [*markers.values(), *(p.frame for p in points), *(wrap[0].frame for m in muscles for wrap in m.wraps)]
    if loose := {each.body for each in attached} - {GROUND, *(joint.child.body for joint in joints)}:
        raise TrueTakeError(f"the body '{min(loose)}' has no joint: give it one.")
    notes = (f"Not supported: {'; '.join(unsupported)}.",) if unsupported else ()
    return Model(name, tuple(joints), coordinates, couplings, markers, tuple(muscles), notes)


def _couplings(model: Element, unsupported: list[str]) -> dict[str, Term]:
    couplings = {}
    for each in filter(is_on, model.iterfind("ConstraintSet/objects/*")):
        try:
            leaders = text(each, "independent_coordinate_names").split()
            if each.tag != "CoordinateCouplerConstraint" or len(leaders) != 1:
                raise UnsupportedError(each.tag)
            function = function_in(each, "coupled_coordinates_function") or constant(0)
            scale = numbers(each, "scale_factor", 1)[0]
            couplings[text(each, "dependent_coordinate_name")] = Term(times(scale, function), leaders[0])
        except UnsupportedError as error:
            unsupported.append(f"the {error} {name_of(each)}, which is not enforced")
    return couplings


def _obstacles(model: Element, frames: Frames, unsupported: list[str]) -> dict[str, Obstacle]:
    obstacles, used = {}, {text(each, "wrap_object") for each in model.iter("PathWrap")}
    for each in filter(is_on, model.iterfind(".//WrapObjectSet/objects/*")):
        if each.tag not in ("WrapCylinder", "WrapSphere", "WrapEllipsoid"):
            unsupported += [f"the {each.tag} {name_of(each)}, which muscles pass through"] * (name_of(each) in used)
            continue
        holder, quadrant = frames.holding(each), text(each, "quadrant").lower()
        frame = Frame(holder.body, holder.placing @ placing(each, "translation", "xyz_body_rotation"))
        radii_m = (
            numbers(each, "dimensions", 0, 0, 0)
            if each.tag == "WrapEllipsoid"
            else numbers(each, "radius", 0).repeat(3)
        )
        side = (
            np.eye(3)["xyz".index(quadrant[-1])] * (-1 if "-" in quadrant else 1)
            if quadrant[-1:] in ("x", "y", "z")
            else None
        )
        length_m = float(numbers(each, "length", 1)[0]) if each.tag == "WrapCylinder" else None
        if radii_m.min() > 0:
            obstacles[name_of(each)] = Obstacle(frame, radii_m, length_m, side)
    return obstacles


def _muscle(element: Element, frames: Frames, obstacles: dict[str, Obstacle]) -> Muscle:
    points = tuple(_point(each, frames) for each in element.iterfind(".//PathPointSet/objects/*"))
    if len(points) < 2:
        raise UnsupportedError("path without points")
    wraps = []
    for each in element.iter("PathWrap"):
        first, last = numbers(each, "range", -1, -1).astype(int).tolist()
        if (name := text(each, "wrap_object")) in obstacles:
            wraps.append((obstacles[name], max(first - 1, 0), last - 1 if last > 0 else len(points) - 1))
    return Muscle(name_of(element), float(numbers(element, "max_isometric_force", 1000)[0]), points, tuple(wraps))


def _point(element: Element, frames: Frames) -> PathPoint:
    terms = []
    for axis, fixed_m in zip("xyz", numbers(element, "location", 0, 0, 0), strict=True):
        function = function_in(element, f"{axis}_location", f"{axis.upper()}Attachment")
        coordinate = last_name(element, *socket(f"{axis}_coordinate"), f"{axis.upper()}Coordinate")
        terms.append(Term(function, coordinate) if function else Term(constant(fixed_m)))
    only_while = None
    if element.tag == "ConditionalPathPoint":
        low, high = numbers(element, "range", 0, 0).tolist()
        only_while = (last_name(element, *socket("coordinate")), low, high)
    return PathPoint(frames.named_by(element, *socket("parent_frame"), "body"), tuple(terms), only_while)
