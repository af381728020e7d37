"""Cost per step against step number."""

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

_COLOURS = {"The": "#777777", "CVM": "#0072b2", "LangGraph": "#d55e00", "DBOS": "#009e73", "Monty": "#cc79a7"}


def draw(curves, path):
    """`curves` maps each system's name to its seconds by step."""
    figure = Figure(figsize=(9.5, 4.6), dpi=130, layout="constrained")
    axes = figure.subplots()
    used = set()
    for name, curve in curves.items():
        colour = _COLOURS[name.split()[0].rstrip(",")]
        costs = [seconds * 1000 for seconds in curve.values()]
        axes.plot(list(curve), costs, "--" if colour in used else "-", color=colour, label=name)
        used.add(colour)
    axes.set(xlabel="Step", ylabel="Milliseconds per step (log scale)", yscale="log", xlim=(0, None))
    axes.set_title("The cost of one durable step (medians of 100 steps; lower is better)", loc="left")
    low, high = axes.get_ylim()
    axes.set_yticks([tick for tick in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100) if low <= tick <= high])
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path)
