"""Values and functions in an .osim file's XML."""

from xml.etree.ElementTree import Element

import numpy as np
from scipy.interpolate import CubicSpline, interp1d

from ...arrays import Floats
from ...errors import TrueTakeError
from ...motion.rotations import from_eulers, to_matrices
from .model import Function

_SIMM_SPLINES = ("SimmSpline", "NaturalCubicSpline", "natCubicSpline")  # one curve, under the names of three versions


class UnsupportedError(TrueTakeError):
    """The message names a kind of element."""


def name_of(element: Element) -> str:
    return element.get("name", element.tag)


def text(element: Element, *tags: str) -> str:
    """Of the first of these children that it has."""
    return next(filter(None, ((element.findtext(tag) or "").strip() for tag in tags)), "")


def last_name(element: Element, *tags: str) -> str:
    """A socket gives a path, which ends in the name."""
    return text(element, *tags).rpartition("/")[2]


def is_on(element: Element) -> bool:
    offs = (("isDisabled", "true"), ("isEnforced", "false"), ("appliesForce", "false"), ("active", "false"))
    return not any(text(element, tag).lower() == value for tag, value in offs)


def numbers(element: Element, tag: str, *default: float) -> Floats:
    """With a default, there must be as many."""
    try:
        values = np.array(text(element, tag).strip("()").split() or default, dtype=float)
    except ValueError:
        values = np.array([np.nan])
    if not len(values) or not (np.abs(values) < 1e12).all() or (default and len(values) != len(default)):
        raise TrueTakeError(
            f"the {tag} of {name_of(element)} is not {len(default) or 'a list of'} numbers: correct it."
        )
    return values


def fill_defaults(model: Element) -> None:
    """Gives each element the values that it leaves out, from the model's <defaults>, which are then removed."""
    blocks = [(holder, block) for holder in model.iter() for block in holder.findall("defaults")]
    defaults = {each.tag: each for _, block in blocks for each in block}
    for holder, block in blocks:
        holder.remove(block)
    for element in [each for each in model.iter() if each.tag in defaults]:
        own = {child.tag for child in element}
        element.extend([value for value in defaults[element.tag] if value.tag not in own and not len(value)])


def placing(element: Element, location_tag: str, orientation_tag: str) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3] = to_matrices(from_eulers(numbers(element, orientation_tag, 0, 0, 0), "XYZ"))
    matrix[:3, 3] = numbers(element, location_tag, 0, 0, 0)
    return matrix


def constant(value: float) -> Function:
    return lambda x: np.full(len(x), value)


def times(scale: float, function: Function) -> Function:
    return lambda x: scale * function(x)


def function_in(holder: Element, *tags: str) -> Function | None:
    """Newer files leave out the element that wraps a function, and give its name to the function itself."""
    for child in holder:
        if child.tag in tags and len(child):
            return _function(child[0])
        if child.get("name") in tags:
            return _function(child)
    return None


def _function(element: Element) -> Function:
    if element.tag == "Constant":
        return constant(numbers(element, "value", 0)[0])
    if element.tag in ("LinearFunction", "PolynomialFunction"):
        coefficients = numbers(element, "coefficients")
        return lambda x: np.polyval(coefficients, x)
    if element.tag == "Sine":
        amplitude, omega, phase, offset = (
            numbers(element, tag, default)[0]
            for tag, default in (("amplitude", 1), ("omega", 1), ("phase", 0), ("offset", 0))
        )
        return lambda x: amplitude * np.sin(omega * x + phase) + offset
    if element.tag == "MultiplierFunction":
        return times(numbers(element, "scale", 1)[0], function_in(element, "function") or constant(0))
    if element.tag not in (*_SIMM_SPLINES, "GCVSpline", "PiecewiseLinearFunction"):
        raise UnsupportedError(element.tag)
    xs, ys = numbers(element, "x"), numbers(element, "y")
    if len(xs) != len(ys) or np.any(np.diff(xs) <= 0):
        raise TrueTakeError(f"a {element.tag} has points that do not pair up or rise: correct it.")
    if len(xs) == 1:
        return constant(ys[0])
    if element.tag == "PiecewiseLinearFunction" or len(xs) == 2:
        return interp1d(xs, ys, fill_value="extrapolate")
    spline = _simm_spline(xs, ys) if element.tag in _SIMM_SPLINES else CubicSpline(xs, ys, bc_type="natural")
    return lambda x: spline(inside := np.clip(x, xs[0], xs[-1])) + spline(inside, 1) * (x - inside)


def _simm_spline(xs: Floats, ys: Floats) -> CubicSpline:
    """Forsythe, Malcolm and Moler's: at each end, the third derivative is that of the cubic through four points."""
    if len(xs) == 3:
        return CubicSpline(xs, ys)

    def with_end_curvatures(first: float, last: float) -> CubicSpline:
        return CubicSpline(xs, ys, bc_type=((2, first), (2, last)))

    wanted = [np.polyfit(xs[own] - xs[own][0], ys[own], 3)[0] for own in (slice(4), slice(-4, None))]
    # The end pieces' cubic terms are linear in those two curvatures.
    plain, *probes = (with_end_curvatures(*each).c[0, [0, -1]] for each in ((0, 0), (1, 0), (0, 1)))
    return with_end_curvatures(*np.linalg.solve(np.transpose(probes - plain), wanted - plain))
