"""Damaged FBX, 3DS, USD and STEP files are drawn or refused in a sentence, and never hang."""

import os
import random
import re
import warnings

import pytest

import viewer
from tests.files import test_moving_formats as moving
from tests.files.test_downloads import EXPORTS
from tests.files.test_library_formats import FILES
from viewer.base import limits

pytestmark = pytest.mark.exhaustive

ROUNDS = int(os.environ.get("MUTATIONS", 6))  # of each file
SKIN_TAKE = moving.take(3, "Lcl Translation", "Z", (0, 4))
SEEDS = FILES | {
    "skin.fbx": moving.fbx(
        moving.SKIN + SKIN_TAKE[0], f'C: "OO",3,0\nC: "OO",4,1\nC: "OO",5,4\nC: "OO",3,5\n{SKIN_TAKE[1]}'
    ),
    "skeleton.usda": moving.usda(moving.SKELETON, moving.BINDING, "SkelRoot"),
    "instancer.usda": (EXPORTS / "usd_instancer_colours/model.usda").read_bytes(),
}
NUMBERS = b"-1", b"0", b"7", b"1e30", b"2147483647", b"nan", b"99999999999999999999"


def mutated(data, chance):
    """A number changed, a line dropped or doubled, or a byte changed."""
    numbers = list(re.finditer(rb"-?\d+(\.\d+)?", data))
    lines = data.split(b"\n")
    kind = chance.random()
    if kind < 0.6 and len(numbers) > 9:
        number = chance.choice(numbers)
        return data[: number.start()] + chance.choice(NUMBERS) + data[number.end() :]
    if kind < 0.85 and len(lines) > 9:
        at = chance.randrange(len(lines))
        return b"\n".join(lines[:at] + [lines[at]] * chance.choice((0, 2)) + lines[at + 1 :])
    at = chance.randrange(len(data))
    return data[:at] + bytes([chance.randrange(256)]) + data[at + 1 :]


@pytest.mark.parametrize("name", SEEDS)
def test_a_mutated_file_is_drawn_or_refused(load, renderer, monkeypatch, name):
    monkeypatch.setattr(limits, "READER_SECONDS", 60)
    data = SEEDS[name] if isinstance(SEEDS[name], bytes) else SEEDS[name].encode()
    for seed in range(ROUNDS):
        try:
            with warnings.catch_warnings(action="ignore", category=viewer.InputWarning):
                scene = load(name, mutated(data, random.Random(f"{name} {seed}")))
                assert renderer.render(scene.replace(time=0.5)).color.shape == (121, 161, 3)
        except viewer.InputError as error:
            assert name in str(error) and "\n" not in str(error) and "longer than" not in str(error), seed
