"""How large a buffer overflows within an hour with a probability of at most one in a million?

Ten sources each send 1 MB a second while on, and the line carries 6.5 MB a second.
Usage: python3 size_a_buffer.py [PLOT.png]
"""
import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

import btexp

SOURCES, TURN_ON, TURN_OFF, CAPACITY = 10, 0.8, 1.0, 6.5
HOUR, RISK = 3600, 1e-6

on = np.arange(SOURCES + 1.0)
Q = np.diag(TURN_ON * (SOURCES - on[:-1]), 1) + np.diag(TURN_OFF * on[1:], -1)
model = btexp.Fluid(Q - np.diag(Q.sum(axis=1)), on - CAPACITY, start="stationary")


def overflow(size: float) -> float:
    """Of a buffer that starts empty. `tails` keeps so small a probability accurate."""
    return float(model.passage(HOUR, level=0, target=size, floor=0, tails=True).mixed[0, 0])


# The probability falls about exponentially, so its logarithm is nearly a line.
size = brentq(lambda size: np.log(overflow(size) / RISK), 1, 100, xtol=1e-6)
print(f"A buffer of {size:.3f} MB overflows with probability {overflow(size):.4g}.")

sizes = np.linspace(0.5, 1.3 * size, 30)
figure = Figure(figsize=(6, 3.6), layout="constrained")
axes = figure.subplots()
axes.semilogy(sizes, [overflow(each) for each in sizes])
axes.plot(size, RISK, "o")
axes.annotate(f"{size:.2f} MB", (size, RISK), xytext=(8, 4), textcoords="offset points")
axes.set(xlabel="buffer size (MB)", ylabel="P[overflow within an hour]")
axes.grid(alpha=0.3)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "buffer.png")
