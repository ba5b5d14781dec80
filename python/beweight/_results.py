"""What `weigh`, `tune` and `report` return."""

from __future__ import annotations

import html
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _thinning
from ._support import FilePath


class Factors(dict[str, NDArray[np.float64]]):
    """By weight name, the bare factor of each event. Multiply `nominal` by one of them.

    Attributes:
        nominal: Each event's nominal weight.
        numbers, mesons, participants, sources: As the columns of the command line's table.
        summary: What `beweight weigh --summary` writes, with all notes and warnings.
    """

    def __init__(
        self,
        names: list[str],
        integers: NDArray[np.int64],
        reals: NDArray[np.float64],
        summary: Any,
    ) -> None:
        rows = integers.reshape(-1, 7)
        self._identities = rows[:, :4].copy()
        self.numbers = rows[:, 0].copy()
        self.mesons, self.participants, self.sources = rows[:, 4:].T.copy()
        columns = reals.reshape(-1, 1 + len(names)).T.copy()
        self.nominal: NDArray[np.float64] = columns[0]
        super().__init__(zip(names, columns[1:]))
        self.summary: dict[str, Any] = summary

    @property
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of `beweight weigh --table` but `file`. `index` counts through all inputs."""
        return {
            "index": np.arange(len(self.nominal)),
            "event": self.numbers,
            "mesons": self.mesons,
            "participants": self.participants,
            "sources": self.sources,
            **self,
            "nominal": self.nominal,
        }

    def __repr__(self) -> str:
        return f"<beweight.Factors of {len(self.nominal)} events: {', '.join(self)}>"

    def unweight(
        self,
        weight: str | list[str] = "BE_SW+DW",
        threshold: float = 4.0,
        seed: int = 0,
        equal: bool = False,
    ) -> _thinning.Thinned:
        """Which events `beweight unweight` keeps, and their weights.

        Args:
            weight: The name, or the names, of the weights that stay valid.
            threshold: The factor from which every event is kept.
            seed: Decides, together with an event's content, whether it is kept.
            equal: Repeat the events above the threshold, so that all keep their nominal weight.

        Returns:
            `keep`, which selects the kept events; and `weights`, by name the full weights of those.
        """
        return _thinning.unweight(
            self, self.nominal, self._identities, weight, threshold, seed, equal
        )


class Params:
    """A model with its fit and its variations, given as the text of a parameter file.

    Attributes:
        data: The file's content, with every default filled in.
    """

    def __init__(self, toml: str) -> None:
        self._toml = toml
        self.data: dict[str, Any] = json.loads(_core.Setup(toml, "{}").to_json())

    @classmethod
    def load(cls, path: FilePath) -> Params:
        """Reads what `beweight tune` or `save` has written, or the header of a weighted file."""
        return cls(_core.read_params(path, None))

    def save(self, path: FilePath) -> None:
        """Writes the file that `--params` takes."""
        _core.write_file(path, self._toml.encode())

    @property
    def xi(self) -> dict[str, float]:
        """By key, of the central model. A matched model has none; see `data["fit"]`."""
        return dict(self.data["model"].get("xi", {}))

    def __str__(self) -> str:
        return self._toml

    def __repr__(self) -> str:
        if described := _core.Setup(self._toml, "{}").describe():
            read_as = self.data["model"]["match"]["target"].get("read_as")
            return f"<beweight.Params: {'; '.join(filter(None, [described[0], read_as]))}>"
        xi = ", ".join(f"{key}={value:.4f}" for key, value in self.xi.items())
        return f"<beweight.Params: {self.data['model']['method']}, ξ {xi}>"


class Report:
    """What the weights do to a sample. It shows itself in a notebook.

    Attributes:
        html: The page.
        data: All its numbers, as `beweight report --json` writes them.
    """

    def __init__(self, page: str, numbers: str) -> None:
        self.html, self._json = page, numbers
        self.data: dict[str, Any] = json.loads(numbers)

    def save(self, path: FilePath) -> None:
        """Writes the page, or the numbers if the name ends in `.json`, or `.json.gz` and so on."""
        is_json = _core.format_suffix(path) == "json"
        _core.write_file(path, (self._json + "\n" if is_json else self.html).encode())

    def _repr_html_(self) -> str:
        # In a frame, the page's styles cannot reach the notebook.
        style = "width:100%;height:48rem;border:0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'

    def __repr__(self) -> str:
        return f"<beweight.Report: {self.data['verdict']['headline']}>"
