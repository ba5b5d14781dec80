"""Momenta and positions from components with names."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

ENERGY = ("e", "energy", "t")
# The package `vector` calls pt rho, and the mass tau.
MASS = ("mass", "m", "tau")
CARTESIAN = [("px", "x"), ("py", "y"), ("pz", "z"), (*ENERGY, "ct")]
OTHERS = {"pt", "rho", "phi", "eta", "theta", *MASS}


def is_positional(names: Sequence[Any]) -> bool:
    """Whether no name speaks against taking the columns as x, y, z and t in turn."""
    known = OTHERS.union(*CARTESIAN)
    lowered = [str(name).lower() for name in names]
    fitting = [name in own or name not in known for name, own in zip(lowered, CARTESIAN)]
    return len(names) in (3, 4) and all(fitting)


class Components:
    """Reads a component only when it is asked for, by its name in any letter case."""

    def __init__(
        self, what: str, names: Sequence[Any], read: Callable[[Any], NDArray[Any]]
    ) -> None:
        self.what, self.given, self.read = what, list(names), read
        self.names = {str(name).lower(): name for name in reversed(self.given)}

    def has(self, *names: str) -> bool:
        return all(name in self.names for name in names)

    def first(self, *names: str) -> NDArray[np.float64] | None:
        return next((self[name] for name in names if name in self.names), None)

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return np.asarray(self.read(self.names[name]), dtype=np.float64)

    def lacking(self, wanted: str) -> ValueError:
        return ValueError(f"{self.what} has the fields {self.given}, but needs {wanted}")


def positions(given: Components) -> NDArray[np.float64]:
    # PYTHIA stores its vertices as momenta.
    found = [given.first(axis, f"p{axis}") for axis in "xyz"]
    if any(column is None for column in found):
        raise given.lacking("x, y and z")
    found.append(given.first("t", "ct", "e"))
    return np.column_stack([column for column in found if column is not None])


def momenta(
    given: Components, mass: NDArray[Any]
) -> tuple[NDArray[np.float64], NDArray[Any], NDArray[np.bool_]]:
    """Three or four components; the masses; and the particles whose pz the components lose."""
    wanted = "px, py and pz, or pt, eta and phi"
    if given.has("px", "py"):
        x, y = given["px"], given["py"]
    elif given.has("phi") and (pt := given.first("pt", "rho")) is not None:
        x, y = pt * np.cos(given["phi"]), pt * np.sin(given["phi"])
    elif given.has("x", "y"):
        x, y = given["x"], given["y"]
    else:
        raise given.lacking(wanted)
    energy = given.first(*ENERGY)
    if energy is None and (own_mass := given.first(*MASS)) is not None:
        mass = np.where(mass == 0, own_mass, mass)
    lost = np.zeros(len(x), dtype=bool)
    if given.has("pz") or (given.has("z") and not given.has("eta")):
        z = given["pz" if given.has("pz") else "z"]
    elif given.has("eta") or given.has("theta"):
        pt = np.hypot(x, y)
        with np.errstate(all="ignore"):
            slope = np.sinh(given["eta"]) if given.has("eta") else 1 / np.tan(given["theta"])
            along_axis = (pt == 0) & (np.abs(slope) > 0)
            z = np.where(pt == 0, 0, pt * slope)
        if energy is None:
            lost = along_axis
        else:
            size = np.sqrt(np.maximum(energy**2 - np.square(mass, dtype=np.float64), 0))
            z = np.where(along_axis, np.sign(slope) * size, z)
    else:
        raise given.lacking(wanted)
    return np.column_stack([x, y, z] if energy is None else [x, y, z, energy]), mass, lost
