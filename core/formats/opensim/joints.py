"""The frames and joints of an .osim file.

Up to version 3 a body holds its joint, which says where it lies. From version 4 a joint connects two frames.
"""

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from ...arrays import Floats
from ...errors import TrueTakeError
from ...formats.sizes import DEEPEST_NESTING
from .elements import UnsupportedError, constant, function_in, name_of, numbers, placing, text
from .model import GROUND, Coordinate, Frame, Function, Joint, Term

_STANDARD = {  # the axes that each turns about and then shifts along, in the order of its coordinates
    "WeldJoint": ("", ""),
    "PinJoint": ("z", ""),
    "SliderJoint": ("", "x"),
    "UniversalJoint": ("xy", ""),
    "BallJoint": ("xyz", ""),
    "GimbalJoint": ("xyz", ""),
    "PlanarJoint": ("z", "xy"),
    "FreeJoint": ("xyz", "xyz"),
}


def socket(name: str) -> tuple[str, ...]:
    return f"socket_{name}", f"socket_{name}_connectee_name", name


class Frames:
    def __init__(self, model: Element) -> None:
        self._owners = {child: parent for parent in model.iter() for child in parent}
        self._named = {name_of(each): each for tag in ("PhysicalOffsetFrame", "Body") for each in model.iter(tag)}

    def holding(self, element: Element) -> Frame:
        """The body or frame that an element stands within."""
        while element.tag not in ("Body", "Ground", "PhysicalOffsetFrame") and element in self._owners:
            element = self._owners[element]
        return self._frame(element, 0) if element in self._owners else Frame(GROUND)

    def named_by(self, element: Element, *tags: str, depth: int = 0) -> Frame:
        """Joints give their own frames the same names, so those of the element itself come first."""
        steps = text(element, *tags).split("/")
        if steps[-1] == GROUND:
            return Frame(GROUND)
        scopes = (
            [each for each in self._owners if len(steps) > 1 and each.get("name") == steps[-2] and len(each)]
            if steps[-1] in self._named and self._named[steps[-1]].tag != "Body"
            else []
        )
        own = (each for scope in (*scopes, element) for each in scope.iter("PhysicalOffsetFrame"))
        found = next(
            (each for each in own if each.get("name") == steps[-1] and each is not element), self._named.get(steps[-1])
        )
        if found is None or depth > DEEPEST_NESTING:
            raise TrueTakeError(
                f"{name_of(element)} is attached to '{steps[-1]}', which is no body or frame: correct it."
            )
        return self._frame(found, depth)

    def _frame(self, element: Element, depth: int) -> Frame:
        if element.tag != "PhysicalOffsetFrame":
            return Frame(GROUND if element.tag == "Ground" else name_of(element))
        parent = self.named_by(element, *socket("parent"), depth=depth + 1)
        return Frame(parent.body, parent.placing @ placing(element, "translation", "orientation"))


def read_joints(model: Element, frames: Frames, unsupported: list[str]) -> tuple[list[Joint], dict[str, Coordinate]]:
    joints, coordinates = [], {}
    elements = [*model.iterfind(".//Body/Joint/*"), *model.iterfind("JointSet/objects/*")]
    elements += [each for each in model.iterfind("components/*") if each.tag.endswith("Joint")]
    for element in elements:
        if text(element, "parent_body"):
            parent = Frame(
                text(element, "parent_body"), placing(element, "location_in_parent", "orientation_in_parent")
            )
            child = Frame(frames.holding(element).body, placing(element, "location", "orientation"))
        else:
            parent, child = (frames.named_by(element, *socket(f"{each}_frame")) for each in ("parent", "child"))
        own = {name_of(each): each for each in element.iter("Coordinate")}
        try:
            turns, shifts = _axes(element, list(own))
        except UnsupportedError as error:
            unsupported.append(f"the {error} of {name_of(element)}, which is held still")
            turns, shifts = (), ()
        joints.append(Joint(parent, child, turns, shifts, text(element, "reverse").lower() == "true"))
        for name, each in own.items():
            # To OpenSim, one that turns its axis by a spline, or by a slope other than ±1, is no angle.
            is_angle = any(term.coordinate == name and _is_plain(term) for _, term in turns)
            default = float(numbers(each, "default_value", 0)[0])
            coordinates[name] = Coordinate(default, is_angle, _prescription(each, unsupported))
    return _parents_first(joints), coordinates


def _is_plain(term: Term) -> bool:
    slopes = np.diff(term.function(np.linspace(-1, 1, 7))) * 3
    return bool(np.allclose(slopes, 1) or np.allclose(slopes, -1))


def _prescription(coordinate: Element, unsupported: list[str]) -> Function | None:
    try:
        return (
            function_in(coordinate, "prescribed_function") if text(coordinate, "prescribed").lower() == "true" else None
        )
    except UnsupportedError as error:
        unsupported.append(f"the prescribed {error} of {name_of(coordinate)}, which keeps its default")
        return None


def _axes(joint: Element, names: list[str]) -> list[tuple[tuple[Floats, Term], ...]]:
    if joint.tag in _STANDARD:
        terms = iter([*(Term(np.asarray, name) for name in names), *[Term(constant(0))] * 6])
        return [tuple((np.eye(3)["xyz".index(axis)], next(terms)) for axis in each) for each in _STANDARD[joint.tag]]
    if joint.tag != "CustomJoint":
        raise UnsupportedError(joint.tag)
    axes: dict[bool, list[tuple[Floats, Term]]] = {True: [], False: []}
    for each in joint.iter("TransformAxis"):
        coordinate, direction = text(each, "coordinates", "coordinate"), numbers(each, "axis", 1, 0, 0)
        if " " in coordinate:
            raise UnsupportedError("function of several coordinates")
        if not direction.any() or coordinate not in ("", *names):
            raise TrueTakeError(
                f"{name_of(each)} of {name_of(joint)} has no axis, or an unknown coordinate: correct it."
            )
        term = Term(function_in(each, "function") or (np.asarray if coordinate else constant(0)), coordinate)
        is_turn = text(each, "is_rotation") == "true" or name_of(each).startswith("rotation")
        axes[is_turn].append((direction / np.linalg.norm(direction), term))
    return [tuple(axes[True]), tuple(axes[False])]


def _parents_first(joints: list[Joint]) -> list[Joint]:
    """A joint that hangs its parent from its child is turned round, and one that closes a loop is left out."""
    placed, ordered = {GROUND}, []
    while reached := [each for each in joints if (each.parent.body in placed) != (each.child.body in placed)]:
        joint = next((each for each in reached if each.parent.body in placed), reached[0])
        if joint.child.body in placed:
            joint = replace(joint, parent=joint.child, child=joint.parent, is_reversed=not joint.is_reversed)
        placed.add(joint.child.body)
        ordered.append(joint)
    if loose := [each.child.body for each in joints if each.child.body not in placed]:
        raise TrueTakeError(f"no joints lead from the ground to {loose[0]}: give it one.")
    return ordered
