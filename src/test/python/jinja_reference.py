"""Fills in the second column of a table of templates with Python's Jinja: jinja_reference.py FILE."""

import math
import sys
from pathlib import Path

import jinja2


def steps(start, end=None, step=0.1):
    first, last = (step, start) if end is None else (start, end)
    return [round(first + index * step, 9) for index in range(math.floor((last - first) / step + 1e-9) + 1)]


def main(file):
    environment = jinja2.Environment("<%", "%>", "<=", "=>", "<#", "#>")
    environment.globals |= {"pi": math.pi, "steps": steps, "clamp": lambda low, value, high: max(low, min(value, high))}
    environment.globals |= {each.__name__: each for each in (min, max, abs, round, math.ceil, math.floor)}
    for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan"):
        environment.globals[name] = lambda value, name=name: round(getattr(math, name)(value), 2)
    templates = [line.split("\t")[0] for line in file.read_text().splitlines()]
    file.write_text("".join(f"{each}\t{environment.from_string(each).render()}\n" for each in templates))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
