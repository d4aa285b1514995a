"""Rotations in batches of any shape: quaternions (..., 4) with w first, and matrices (..., 3, 3).

Batches of matrices lie in memory cell by cell, not matrix by matrix, which makes their products five times faster.
"""

import numpy as np
import scipy  # its parts load when first used, and a BVH is read before that

from ..arrays import Floats

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1).reshape(3, 9)
_SQUARES = np.array([1.0, 0, 0, 0, 1, 0, 0, 1, 0, 1])  # among the products ww, wx, wy, wz, xx, xy, xz, yy, yz, zz
_CELLS = np.array(  # of a matrix, from those products
    [
        [1.0, 0, 0, 0, 1, 0, 0, -1, 0, -1],
        [0, 0, 0, -2, 0, 2, 0, 0, 0, 0],
        [0, 0, 2, 0, 0, 0, 2, 0, 0, 0],
        [0, 0, 0, 2, 0, 2, 0, 0, 0, 0],
        [1, 0, 0, 0, -1, 0, 0, 1, 0, -1],
        [0, -2, 0, 0, 0, 0, 0, 0, 2, 0],
        [0, 0, -2, 0, 0, 0, 2, 0, 0, 0],
        [0, 2, 0, 0, 0, 0, 0, 0, 2, 0],
        [1, 0, 0, 0, -1, 0, 0, -1, 0, 1],
    ]
)
_PRODUCTS = np.linalg.inv(np.vstack([_CELLS, _SQUARES]))
_ROWS = np.array([[0, 1, 2, 3], [1, 4, 5, 6], [2, 5, 7, 8], [3, 6, 8, 9]])  # the products of w, of x, of y and of z


def multiply(a: Floats, b: Floats) -> Floats:
    """The quaternion product a b, which rotates by b and then by a."""
    aw, ax, ay, az = np.moveaxis(a, -1, 0)
    bw, bx, by, bz = np.moveaxis(b, -1, 0)
    return np.stack(
        [
            aw * bw - ax * bx - ay * by - az * bz,
            aw * bx + ax * bw + ay * bz - az * by,
            aw * by - ax * bz + ay * bw + az * bx,
            aw * bz + ax * by - ay * bx + az * bw,
        ],
        axis=-1,
    )


def inverse(quats: Floats) -> Floats:
    """The conjugates, which for unit quaternions are the inverse rotations."""
    return quats * np.array([1.0, -1.0, -1.0, -1.0])


def sandwich(left: Floats, quats: Floats, right: Floats) -> Floats:
    """left * quats * right, for one `left` and one `right`."""
    return quats @ multiply(multiply(left, np.eye(4)), right)


def lengths(vectors: Floats) -> Floats:
    """As `np.linalg.norm` along the last axis, and several times faster."""
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def normalised(vectors: Floats) -> Floats:
    """The vectors at unit length."""
    return vectors / lengths(vectors)[..., None]


def continuous(quats: Floats) -> Floats:
    """The same rotations, with signs chosen so that none jumps along the first axis."""
    is_flip, result = np.einsum("...i,...i", quats[1:], quats[:-1]) < 0, np.array(quats, dtype=float, order="K")
    if is_flip.any():
        result[1:] *= np.cumprod(np.where(is_flip, -1.0, 1.0), axis=0)[..., None]
    return result


def from_rotvecs(rotvecs: Floats) -> Floats:
    """Rotation vectors as quaternions."""
    half = np.sqrt(np.einsum("...i,...i", rotvecs, rotvecs) + 1e-60)[..., None] / 2
    return np.concatenate([np.cos(half), rotvecs * (np.sin(half) / (2 * half))], axis=-1)


def to_rotvecs(quats: Floats) -> Floats:
    """Quaternions as rotation vectors."""
    sines = np.sqrt(np.einsum("...i,...i", quats[..., 1:], quats[..., 1:]) + 1e-60)
    angles_rad = 2 * np.arctan2(sines, np.abs(quats[..., 0])) * np.where(quats[..., 0] < 0, -1.0, 1.0)
    return np.asarray(quats[..., 1:] * (angles_rad / sines)[..., None])


def from_eulers(angles_rad: Floats, axes: str) -> Floats:
    """The quaternion product, left to right, of rotations about `axes`, such as "ZXY" (an intrinsic order)."""
    parts = [np.full(angles_rad.shape[:-1], each) for each in IDENTITY]
    for column, axis in enumerate(axes):
        cosine, sine = np.cos(angles_rad[..., column] / 2), np.sin(angles_rad[..., column] / 2)
        i, j, k = (1 + ("XYZ".index(axis) + step) % 3 for step in range(3))
        for a, b in ((0, i), (k, j)):  # a rotation about one axis mixes the four parts in two pairs
            parts[a], parts[b] = parts[a] * cosine - parts[b] * sine, parts[b] * cosine + parts[a] * sine
    return np.moveaxis(np.array(parts), 0, -1)


def to_matrices(quats: Floats) -> Floats:
    """Quaternions as matrices. They are normalised first, as Blender does with interpolated ones."""
    parts = np.ascontiguousarray(quats.reshape(-1, 4).T)
    scaled, products = parts / np.einsum("ij,ij->j", parts, parts), np.empty((10, parts.shape[1]))
    for part, first in enumerate(_ROWS.diagonal()):
        np.multiply(scaled[part], parts[part:], out=products[first : first + 4 - part])
    return (_CELLS @ products).T.reshape(*quats.shape[:-1], 3, 3)


def compose(a: Floats, b: Floats) -> Floats:
    """The matrix product a @ b, by whichever way is faster for how they lie in memory."""
    if any(each.ndim > 2 and min(each.strides[-2:]) == each.itemsize for each in (a, b)):
        return a @ b
    if b.ndim == 2:  # one product for each row of the batch
        return (b.T @ a.reshape(-1, 3, 3).transpose(1, 2, 0)).transpose(2, 0, 1).reshape(a.shape)
    if a.ndim == 2:
        return transposed(compose(transposed(b), a.T))
    return np.einsum("...ij,...jk->...ik", a, b)


def from_matrices(matrices: Floats) -> Floats:
    """Rotation matrices as quaternions. The cells give the parts' products, and a row of those is a multiple of it."""
    cells = np.moveaxis(matrices, (-2, -1), (0, 1)).reshape(9, -1)
    products = _PRODUCTS[:, :9] @ cells + _PRODUCTS[:, 9:]
    squares = products[_ROWS[range(4), range(4)]]
    # The row of the largest part loses no precision. Usually one row is large enough for the whole batch.
    if squares[best := int(np.argmax(squares.min(axis=1, initial=1.0)))].min(initial=1.0) > 0.1:
        rows = products[_ROWS[best]]
    else:
        rows = np.take_along_axis(products, _ROWS[np.argmax(squares, axis=0)].T, axis=0)
    return normalised(rows.T).reshape(*matrices.shape[:-2], 4)


def exponential(rotvecs: Floats) -> Floats:
    """Rotation vectors as matrices."""
    parts = np.empty((4, rotvecs.size // 3))
    parts[1:] = rotvecs.reshape(-1, 3).T
    angles_rad = np.sqrt(np.einsum("ij,ij->j", parts[1:], parts[1:]) + 1e-60)
    parts[0] = angles_rad / np.tan(angles_rad / 2)  # a multiple of the quaternion, for one call instead of two
    return to_matrices(parts.T).reshape(*rotvecs.shape[:-1], 3, 3)


def small_rotvecs(matrices: Floats) -> Floats:
    """The axis times the sine of the angle, which for a small rotation is its rotation vector."""
    return (matrices[..., [2, 0, 1], [1, 2, 0]] - matrices[..., [1, 2, 0], [2, 0, 1]]) / 2


def about(axis: Floats, angles_rad: Floats) -> Floats:
    """The matrices that rotate about a unit axis by these angles."""
    return exponential(angles_rad[..., None] * axis)


def shortest_arc(start: Floats, end: Floats) -> Floats:
    """The rotation vectors that turn one direction onto another."""
    axes = np.cross(start, end)
    sines = np.linalg.norm(axes, axis=-1, keepdims=True)
    return np.asarray(axes * np.arctan2(sines, np.sum(start * end, axis=-1, keepdims=True)) / np.maximum(sines, 1e-30))


def angles_between(a: Floats, b: Floats) -> Floats:
    """How far apart rotation matrices are."""
    return np.asarray(np.arccos(np.clip((np.sum(a * b, axis=(-1, -2)) - 1) / 2, -1.0, 1.0)))


def slerped(key_times_s: Floats, key_rotvecs: Floats, times_s: Floats) -> Floats:
    """Rotation matrices by spherical interpolation between keys. Beyond the first and the last key they hold."""
    if len(key_times_s) == 1:
        return np.broadcast_to(exponential(key_rotvecs), (len(times_s), 3, 3))
    path = scipy.spatial.transform.Slerp(key_times_s, scipy.spatial.transform.Rotation.from_rotvec(key_rotvecs))
    return np.asarray(path(np.clip(times_s, key_times_s[0], key_times_s[-1])).as_matrix())


def nearest_rotation(matrices: Floats) -> Floats:
    """The rotation closest to each matrix in the Frobenius norm."""
    u, _, vt = np.linalg.svd(matrices)
    u[..., 2] *= np.linalg.det(u @ vt)[..., None]
    return u @ vt


def cross_matrices(vectors: Floats) -> Floats:
    """Matrices that, applied to x, give vector cross x."""
    return (vectors @ _CROSS).reshape(*vectors.shape[:-1], 3, 3)


def transposed(matrices: Floats) -> Floats:
    """The matrices transposed, which inverts rotations."""
    return np.swapaxes(matrices, -1, -2)


def apply(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector."""
    return np.einsum("...ij,...j->...i", matrices, vectors)
