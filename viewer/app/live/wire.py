"""Scenes on their way to another process. A mesh or an array that the last one held is not sent again."""

import io
import pickle
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from viewer.content.asset import Asset, DeferredAsset
from viewer.files.meshes.from_arrays import assembled
from viewer.scene.scene import Scene


class Message(NamedTuple):
    new: dict[int, Any]  # arrays and assets, by their numbers
    used: set[int]  # all that the scene refers to; the receiver forgets the others
    scene: bytes


class _Arrays(NamedTuple):
    """Stands for a model of arrays, which the receiver makes into a mesh."""

    numbers: tuple[tuple[str, int], ...]
    up: str


class Encoder:
    def __init__(self) -> None:
        self._sent: dict[int, Any] = {}
        self._numbers = count()

    def encode(self, scene: Scene) -> Message:
        held: dict[int, Any] = {}
        by_identity = {id(thing): number for number, thing in self._sent.items()}
        # from_arrays copies what it is given, so an equal array is as good as the same one.
        by_shape = {
            (each.shape, each.dtype): n for n, each in self._sent.items() if isinstance(each, np.ndarray)
        }

        def number_of(thing: Any) -> int:
            number = by_identity.get(id(thing))
            if number is None and isinstance(thing, np.ndarray):
                alike = by_shape.get((thing.shape, thing.dtype))
                number = alike if alike is not None and np.array_equal(self._sent[alike], thing) else None
            number = by_identity[id(thing)] = next(self._numbers) if number is None else number
            held[number] = thing
            return number

        class Pickler(pickle.Pickler):
            def persistent_id(self, thing: Any) -> Any:
                if not isinstance(thing, Asset | DeferredAsset):
                    return None
                if thing.arrays and not thing.source:
                    return _Arrays(
                        tuple((name, number_of(array)) for name, array in thing.arrays.items()), thing.up
                    )
                return number_of(thing)

        data = io.BytesIO()
        Pickler(data, pickle.HIGHEST_PROTOCOL).dump(scene)
        new = {number: thing for number, thing in held.items() if number not in self._sent}
        self._sent = held
        return Message(new, set(held), data.getvalue())


class Decoder:
    def __init__(self) -> None:
        self._things: dict[int, Any] = {}
        self._assets: dict[_Arrays, DeferredAsset] = {}

    def decode(self, message: Message) -> Scene:
        things = {number: self._things[number] for number in message.used - message.new.keys()} | message.new
        earlier = self._assets
        assets: dict[_Arrays, DeferredAsset] = {}

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, key: Any) -> Any:
                if not isinstance(key, _Arrays):
                    return things[key]
                if key not in assets:
                    arrays = {name: things[number] for name, number in key.numbers}
                    is_posed = any(
                        name == "faces" and number not in message.new for name, number in key.numbers
                    )
                    build = partial(assembled, is_posed=is_posed, up=key.up)
                    assets[key] = earlier.get(key) or DeferredAsset(arrays, key.up, build)
                return assets[key]

        scene = Unpickler(io.BytesIO(message.scene)).load()
        self._things = things
        self._assets = assets
        return scene
