"""The reactions that a study's settings name."""

from collections.abc import Iterator, Mapping
from typing import Any

from femhf.errors import InputError
from femhf.studies.reactions.reaction import PARTICLES, Reaction, balanced
from femhf.studies.reactions.sets import atomisation, set_reactions
from femhf.studies.study import Study

KINDS = ("reactions", "atomisation")


def system_names(settings: Mapping[str, Any]) -> Iterator[str]:
    for coefficients in settings.get("reactions", {}).values():
        yield from (name for name in coefficients if name not in PARTICLES)


def reactions_of(study: Study) -> list[Reaction]:
    """Those of its `set`, then its own. Raises InputError for one that makes no sense."""
    settings = study.settings
    if "systems" in settings:
        return [atomisation(system) for system in study.systems]
    if "members" in settings and "set" not in settings:
        raise InputError("`members` chooses from a `set`, and none is given")
    reactions = set_reactions(study["set"], settings.get("members")) if "set" in settings else []
    for name, coefficients in settings.get("reactions", {}).items():
        if any(name == reaction.name for reaction in reactions):
            raise InputError(f"the set has a reaction {name!r} too; rename yours")
        reactions.append(balanced(name, coefficients, study.molecules))
    if not reactions:
        raise InputError("give `reactions`, or a `set`: S22 or G2")
    return reactions
