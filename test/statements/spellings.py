"""Reads spellings.txt, which describes its own form."""

import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

from layers import LAYERS, Layer

INNERMOST_CHOICE = re.compile(r"\[([^][]*)\]")


@dataclass(frozen=True)
class Group:
    family: str
    weight: int
    layers: list[Layer]
    lines: list[tuple[str, str]]  # Each is a role and its SQL.


def read_groups(postgis: bool) -> list[Group]:
    text = Path(__file__).with_name("spellings.txt").read_text()
    text = re.sub(r"\n +", " ", re.sub(r"(?m)^#.*\n", "", text))
    groups = []
    for block in text.split("\n== ")[1:]:
        heading, *lines = filter(None, block.split("\n"))
        family, weight, *names = heading.replace(":", "").split()
        layers = [LAYERS[n] for n in names if postgis or not LAYERS[n].needs_postgis]
        parts = [line.partition(": ") for line in lines]
        if layers:
            groups.append(
                Group(family, int(weight), layers, [(p[0], p[2]) for p in parts])
            )
    return groups


def choose(random: Random, text: str) -> str:
    """Settles each [a;b] and [a ^ b]."""

    def settle(match: re.Match[str]) -> str:
        inside: str = match[1]
        if " ^ " in inside:
            return ", ".join(random.sample(inside.split(" ^ "), 2))
        return random.choice(inside.split(";"))

    while "[" in text:
        text, settled = INNERMOST_CHOICE.subn(settle, text)
        if not settled:
            raise ValueError(f"unbalanced brackets in {text}")
    return text
