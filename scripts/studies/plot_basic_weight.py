"""Draw f(Q) for docs/method.md: scripts/python scripts/studies/plot_basic_weight.py docs/f.png"""

import sys

import numpy as np
from matplotlib.figure import Figure

HBAR_C = 0.1973269804
CURVES = [(0.9, 1.125, "-"), (0.9, 0.7, "--"), (1.3, 1.38, ":")]


def main() -> None:
    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes, q = figure.subplots(), np.linspace(0, 1.5, 300)
    axes.axhline(0, color="#999999", linewidth=0.8)
    for radius, xi, line in CURVES:
        phase = radius * q / HBAR_C
        axes.plot(q, np.cos(phase) / np.cosh(xi * phase), line, label=f"R = {radius} fm, ξ = {xi}")
    axes.set(xlabel="Q (GeV)", ylabel="f(Q)", xlim=(0, 1.5))
    axes.legend(frameon=False)
    figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
