"""What each variable of a pair of shaders is bound to, and which lights they have room for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from viewer.base.errors import InputError
from viewer.homework.running.roles import ATTRIBUTE_ROLES, UNIFORM_ROLES, Variable, role_by_name, words_of
from viewer.homework.running.sources import Shaders
from viewer.schema.settings import nearest

_NUMBERS = re.compile(r"-?\d{0,9}\.?\d{1,9}(,-?\d{0,9}\.?\d{1,9}){0,3}")
_LIGHT_NAMES = r"\b(dir(?=ectional| ?light)|sun|point|spot|key|fill|back|rim|first|second|third)"
LIGHT_COLORS = {"light.color", "light.diffuse", "light.intensity"}


class Binding(NamedTuple):
    variable: Variable
    role: str  # or numbers, with commas between them
    light: int = 0  # the slot whose value it takes

    @property
    def numbers(self) -> list[float] | None:
        return [float(number) for number in self.role.split(",")] if _NUMBERS.fullmatch(self.role) else None

    @property
    def words(self) -> str:
        return words_of(self.variable.name)


class Slot(NamedTuple):
    """Room for one light."""

    array: str  # what it shares with the others of its array
    roles: frozenset[str]
    can_be_dark: bool  # whether it has a colour of its own

    @property
    def has_direction(self) -> bool:
        return bool(self.roles & {"light.direction", "light.toward"})

    @property
    def types(self) -> tuple[str, ...]:
        """Those that it may be.

        With a type of the program's own numbering, or no place, it cannot be told.
        """
        has_position = "light.position" in self.roles
        if "light.type" in self.roles:
            return "point", "directional", "spot"
        if self.array in ("dir", "sun") and self.has_direction:
            return ("directional",)
        if self.array == "point" and has_position:
            return ("point",)
        if has_position:
            return ("spot",) if self.has_direction else ("point",)
        return ("directional",) if self.has_direction else ("point", "directional")


@dataclass(frozen=True, eq=False)
class Interface:
    bindings: tuple[Binding, ...]
    slots: tuple[Slot, ...]
    unset: tuple[Variable, ...]  # switches, and uniforms that have a value of their own

    @cached_property
    def roles(self) -> set[str]:
        return {binding.role for binding in self.bindings}

    @cached_property
    def color_roles(self) -> set[str]:
        """A float may only scale a colour."""
        return {binding.role for binding in self.bindings if binding.variable.type != "float"}

    def with_role(self, *roles: str) -> list[Binding]:
        return [binding for binding in self.bindings if binding.role in roles]


def interface_of(shaders: Shaders, variables: list[Variable], asked: Mapping[str, str]) -> Interface:
    """`asked` is what --bind says."""
    used = [variable for variable in variables if _is_used(variable, shaders)]
    for name in asked:
        if not any(name in _spellings(variable) for variable in variables):
            names = [variable.name for variable in used]
            raise InputError(
                f"{shaders.name}: --bind names {name}, which they do not use{nearest(name, names)}."
            )
    roles = {}
    unset = []
    unknown = []
    for variable in sorted(used, key=lambda variable: _place_of(variable, shaders)):
        role = _asked_role(variable, asked, shaders) or role_by_name(variable)
        if role:
            roles[variable] = role
        elif variable.is_initialised or variable.type in ("bool", "int"):
            unset.append(variable)
        else:
            unknown.append(variable)
    if unknown:
        raise InputError(f"{shaders.name}: {_how_to_bind(unknown, set(roles.values()))}.")
    _complete_matrices(roles)
    if "position" not in roles.values():
        raise InputError(f"{shaders.vertex.path}: it has no attribute for the vertex's position.")
    _tell_inner_cutoffs(roles)
    bindings, slots = _with_slots(roles)
    return Interface(tuple(bindings), slots, tuple(unset))


def _is_used(variable: Variable, shaders: Shaders) -> bool:
    return all(map(shaders.mentions_member, re.findall(r"\.(\w+)", variable.name)))


def _place_of(variable: Variable, shaders: Shaders) -> tuple[object, ...]:
    """Drivers list variables in orders of their own. This is the order in which they are declared."""
    code = shaders.vertex.code + shaders.fragment.code
    places = []
    for part in re.findall(r"\w+", variable.name):
        declared = re.search(rf"\b{part}\b", code)
        places.append(int(part) if part.isdigit() else declared.start() if declared else 0)
    return tuple(places)


def _spellings(variable: Variable) -> tuple[str, str]:
    """A name with no index stands for all of an array."""
    return variable.name, re.sub(r"\[\d+\]", "", variable.name)


def _roles_for(variable: Variable) -> list[str]:
    known: Mapping[str, tuple[str, ...]] = ATTRIBUTE_ROLES if variable.is_attribute else UNIFORM_ROLES
    return [role for role, types in known.items() if variable.type in types]


def _asked_role(variable: Variable, asked: Mapping[str, str], shaders: Shaders) -> str | None:
    role = next((asked[name].replace(" ", "") for name in _spellings(variable) if name in asked), None)
    if role is None or role in _roles_for(variable) or (variable.type and _NUMBERS.fullmatch(role)):
        return role
    if not variable.type:
        raise InputError(f"{shaders.name}: {variable.name} has a type that cannot be bound.")
    raise InputError(
        f"{shaders.name}: the {variable.type} {variable.name} cannot be bound to {role}, "
        f"only to {', '.join([*_roles_for(variable), 'numbers'])}."
    )


def _how_to_bind(unknown: list[Variable], bound: set[str]) -> str:
    if odd := [variable.name for variable in unknown if not variable.type]:
        return f"{odd[0]} has a type that cannot be bound"
    taken = bound | {part for role in bound for part in role.split("-")}  # model-view leaves no model to find
    if taken & {"light.direction", "light.toward"}:
        taken.add("light.position")
    options = {}
    for variable in {_spellings(variable)[1]: variable for variable in unknown}.values():
        missing = [role for role in _roles_for(variable) if role not in taken] or ["0"]
        options[_spellings(variable)[1]] = missing[0]
        taken.add(missing[0])
    guess = " ".join(f"--bind {name}={role}" for name, role in options.items())
    return (
        f"the name{'s' if len(options) > 1 else ''} {', '.join(options)} cannot be told, "
        "so say what is meant, "
        f"such as {guess} (`phongview check --help` lists the roles)"
    )


def _complete_matrices(roles: dict[Variable, str]) -> None:
    """With no projection, the last matrix must hold it: a lone "matrix", or a "camera" beside a model."""
    if not any("projection" in role for role in roles.values()):
        last = "view" if "view" in roles.values() else "model"
        whole = {"view": "view-projection", "model": "model-view-projection"}[last]
        roles |= {variable: whole for variable, role in roles.items() if role == last}


def _with_slots(roles: dict[Variable, str]) -> tuple[list[Binding], tuple[Slot, ...]]:
    """Variables of one light share a word or a number in their names. One that has no place serves all."""
    owners = {variable: _owner(variable) for variable, role in roles.items() if role.startswith("light.")}
    placed = [
        owner
        for variable, owner in owners.items()
        if roles[variable] == "light.position"
        or (roles[variable] in ("light.direction", "light.toward") and owner[0] != "spot")
    ]
    lights = list(dict.fromkeys(placed)) or [("", "")]

    def served(variable: Variable) -> list[int]:
        if owners[variable] in lights:
            return [lights.index(owners[variable])]
        name, number = owners[variable]
        alike = [
            at for at, light in enumerate(lights) if (light[1] == number if number else light[0] == name)
        ]
        return alike or list(range(len(lights)))

    slots = []
    for index, (name, _) in enumerate(lights):
        variables = [variable for variable in owners if index in served(variable)]
        can_be_dark = any(roles[each] in LIGHT_COLORS and served(each) == [index] for each in variables)
        slots.append(Slot(name, frozenset(roles[variable] for variable in variables), can_be_dark))
    bindings = [
        Binding(variable, role, served(variable)[0] if variable in owners else 0)
        for variable, role in roles.items()
    ]
    return bindings, tuple(slots)


def _owner(variable: Variable) -> tuple[str, str]:
    """ "pointLights[2].color" gives "point" and "2"."""
    holder = variable.name.partition(".")[0]
    words = words_of(holder)
    is_attenuation_term = "." not in variable.name and "[" not in holder and "att" in words
    number = "" if is_attenuation_term else "".join(re.findall(r"\d+", words))
    return light_name_in(words), number


def light_name_in(words: str) -> str:
    name = re.search(_LIGHT_NAMES, words)
    return name[1] if name else ""


def _tell_inner_cutoffs(roles: dict[Variable, str]) -> None:
    """Beside an outer cutoff, a plain one is the inner."""
    cutoffs = [variable for variable, role in roles.items() if role == "light.cutoff"]
    outer = [variable for variable in cutoffs if "outer" in words_of(variable.name)]
    for variable in cutoffs:
        if variable not in outer and _owner(variable) in map(_owner, outer):
            roles[variable] = "light.inner-cutoff"
