"""FBX's takes as clips. ufbx bakes their curves, layers and pivots into linear keyframes."""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Any

import numpy as np
import ufbx

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.animation import Channel, Clip
from viewer.files.formats.common.source import Source
from viewer.files.formats.fbx.library import kept, vector_of
from viewer.files.formats.fbx.meshes import blend_channels, shape_weights
from viewer.geometry import transforms

_PATHS = "translation", "rotation", "scale"
_MIN_KEYS_A_SECOND = 48  # on a curve


def local_transform(node: Any) -> tuple[Array, ...]:
    """Its translation, rotation and scale at rest."""
    if _has_inactive_rotation(node):
        return _turned_by_angles_alone(node, node.local_transform, vector_of(node, "Lcl Rotation"))
    return tuple(map(np.array, node.local_transform))


def _turned_by_angles_alone(node: Any, transform: Any, angles: Array) -> tuple[Array, ...]:
    translation, rotation, scale = map(np.array, transform)
    vector = partial(vector_of, node)
    plain = transforms.quaternion_of_angles(angles)
    from_pivot = vector("ScalingOffset") + vector("ScalingPivot") * (1 - scale) - vector("RotationPivot")
    turns = transforms.from_trs([(0, 0, 0)], [plain, rotation], [(1, 1, 1)])[:, :3, :3]
    return translation + (turns[0] - turns[1]) @ from_pivot, plain, scale


def _has_inactive_rotation(node: Any) -> bool:
    """An order of angles, and the turns before and after, count only under RotationActive.

    ufbx always takes them.
    """
    props = node.props
    if node.is_root or node.has_adjust_transform or props.find_int("RotationActive", 0):
        return False
    has_turns = any(vector_of(node, name).any() for name in ("PreRotation", "PostRotation"))
    return has_turns or bool(props.find_int("RotationOrder", 0))


def read_clips(scene: Any, source: Source) -> tuple[Clip, ...]:
    """A take that moves nothing is left out. Time counts from each take's start."""
    frame_rate = scene.settings.frames_per_second
    frame_rate = frame_rate if 1 <= frame_rate <= 1000 else 24
    rate = frame_rate * np.ceil(_MIN_KEYS_A_SECOND / frame_rate)  # so that each frame is a key
    options = {
        "resample_rate": rate,
        "minimum_sample_rate": frame_rate - 0.5,
        "bake_transform_props": any(map(_has_inactive_rotation, scene.nodes)),
    }
    clips = []
    size = 0
    for number, stack in enumerate(scene.anim_stacks):
        baked = kept(ufbx.bake_anim(scene, stack.anim, **options))
        has_range = stack.time_end > stack.time_begin
        span = (stack.time_begin, stack.time_end) if has_range else (baked.key_time_min, baked.key_time_max)
        channels = [*_of_nodes(scene, stack, baked), *_of_shapes(scene, baked, source)]
        size += sum(channel.values.size for channel in channels)
        if size > limits.KEYFRAME_VALUES:
            raise InputError(f"its keyframes have more numbers than the limit, {limits.KEYFRAME_VALUES:,}.")
        if not all(
            np.isfinite(channel.values).all() and np.isfinite(channel.times).all() for channel in channels
        ):
            raise InputError("an animation's keyframes are not finite.")
        if channels:
            within = [_within(channel, *span) for channel in channels]
            clips.append(Clip(stack.name or f"animation {number}", tuple(_joined(within))))
    return tuple(clips)


def _keys_of(keys: Any) -> tuple[Array, Array]:
    rows = np.array([(key.time, *key.value) for key in keys])
    return rows[:, 0], rows[:, 1:]


def _channel(node: int, path: str, times: Array, values: Array) -> Channel:
    return Channel(np.array([node]), path, "LINEAR", times, values[:, None, None])


def _of_nodes(scene: Any, stack: Any, baked: Any) -> Iterator[Channel]:
    for moved in baked.nodes:
        node = scene.nodes[moved.typed_id]
        tracks = [_keys_of(getattr(moved, f"{path}_keys")) for path in _PATHS]
        if _has_inactive_rotation(node):
            times = reduce(np.union1d, [times for times, _ in tracks])
            poses = [
                _turned_by_angles_alone(node, node.evaluate_transform(stack.anim, time), angles)
                for time, angles in zip(times, _angles_at(times, node, baked), strict=True)
            ]
            tracks = [(times, np.array(values)) for values in zip(*poses, strict=True)]
        for path, (times, values), at_rest in zip(_PATHS, tracks, local_transform(node), strict=True):
            if not np.allclose(values, at_rest, rtol=1e-7, atol=1e-9):
                yield _channel(moved.typed_id, path, times, values)


def _angles_at(times: Array, node: Any, baked: Any) -> Array:
    """From the baked keys, since the property that ufbx 0.0.5 evaluates points to freed memory."""
    for element in baked.elements:
        for prop in element.props if element.element_id == node.element_id else ():
            if prop.name == "Lcl Rotation":
                own_times, angles = _keys_of(prop.keys)
                return np.transpose([np.interp(times, own_times, column) for column in angles.T])
    return np.tile(vector_of(node, "Lcl Rotation"), (len(times), 1))


def _with_in_betweens(channel: Any, times: Array, percents: Array) -> tuple[Array, Array]:
    """Its times and weights, with a key wherever it passes a shape: that shape's weight peaks there."""
    weights = percents[:, 0] / 100
    keys = times
    for keyframe in list(channel.keyframes)[:-1]:
        beyond = weights - keyframe.target_weight
        at = np.flatnonzero(beyond[:-1] * beyond[1:] < 0)
        keys = np.union1d(keys, times[at] - np.diff(times)[at] * beyond[at] / np.diff(beyond)[at])
    return keys, np.interp(keys, times, weights)


def _of_shapes(scene: Any, baked: Any, source: Source) -> Iterator[Channel]:
    percents = {}
    for element in baked.elements:
        for prop in element.props:
            if prop.name == "DeformPercent":
                percents[element.element_id] = _keys_of(prop.keys)
            elif not prop.constant_value and _changes_the_look(scene.elements[element.element_id], prop.name):
                source.leave_out(f"the animation of {prop.name}")
    for mesh in scene.meshes if percents else ():
        channels = blend_channels(mesh)
        tracks = [
            _with_in_betweens(each, *percents[each.element_id])
            if each.element_id in percents
            else (np.zeros(0), None)
            for each in channels
        ]
        times = reduce(np.union1d, [times for times, _ in tracks], np.zeros(0))
        if not (len(times) and len(mesh.instances)):
            continue
        columns = []
        for channel, (own_times, values) in zip(channels, tracks, strict=True):
            weights = (
                np.full(len(times), channel.weight) if values is None else np.interp(times, own_times, values)
            )
            columns.append(shape_weights(channel, weights))
        yield _channel(mesh.instances[0].typed_id, "weights", times, np.hstack(columns))


def _changes_the_look(element: Any, name: str) -> bool:
    return name == "Visibility" or isinstance(
        element, ufbx.Material | ufbx.Texture | ufbx.Light | ufbx.Camera
    )


def _within(channel: Channel, start: float, end: float) -> Channel:
    """Curves may run on past their take."""
    is_inside = (channel.times > start) & (channel.times < end)
    values = np.concatenate([[channel.at(start)[None]], channel.values[is_inside], [channel.at(end)[None]]])
    return channel._replace(times=np.r_[start, channel.times[is_inside], end] - start, values=values)


def _joined(channels: list[Channel]) -> Iterator[Channel]:
    """Those that share their times are interpolated together."""
    alike: dict[object, list[Channel]] = {}
    for channel in channels:
        alike.setdefault((channel.path, channel.values.shape, channel.times.tobytes()), []).append(channel)
    for members in alike.values():
        yield members[0]._replace(
            nodes=np.concatenate([member.nodes for member in members]),
            values=np.concatenate([member.values for member in members], axis=2),
        )
