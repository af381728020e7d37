"""Prints each figure beside its targets as it arrives. For every figure, less is better."""

from collections import Counter


class Unavailable(Exception):
    """This machine lacks what a measurement needs. That is reported, and the run goes on."""


class Report:
    def __init__(self, plot_path=None):
        self.plot_path = plot_path
        self._verdicts = Counter()

    @property
    def missed(self):
        return self._verdicts["MISSED"]

    def heading(self, title):
        print(f"\n{title:<58}{'figure':>8}{'must':>7}{'aim':>6}  verdict", flush=True)

    def figure(self, name, value, *, must, aim, detail=""):
        value = round(value, 2)
        verdict = "aim met" if value <= aim else "must met" if value <= must else "MISSED"
        self._verdicts[verdict] += 1
        self.line(f"{name:<56}{value:>8g}{must:>7g}{aim:>6g}  {verdict:<9} {detail}")

    def times(self, name, seconds, base_seconds, *, must, aim):
        detail = f"{milliseconds(seconds)} to {milliseconds(base_seconds)}"
        self.figure(name, seconds / base_seconds, must=must, aim=aim, detail=detail)

    def skip(self, reason):
        self._verdicts["not measured"] += 1
        self.line(f"not measured: {reason}")

    def line(self, text):
        print(f"  {text}".rstrip(), flush=True)

    def summarise(self):
        return ", ".join(f"{count} {verdict}" for verdict, count in self._verdicts.items()) or "Done"


def milliseconds(seconds):
    return f"{seconds * 1000:,.{2 if seconds < 0.1 else 0}f} ms"


def megabytes(count):
    return f"{count / 1e6:,.1f} MB"
