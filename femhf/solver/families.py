"""The table of spaces. Here the names of solver and scheme become classes."""

from typing import Any

from femhf.options import Options
from femhf.spaces.cartesian.family import BraunFamily, CartesianFamily
from femhf.spaces.enriched.family import EnrichedFamily
from femhf.spaces.family import Family
from femhf.spaces.radial.family import RadialFamily
from femhf.spaces.spheroidal.family import DiatomicFamily

FamilyClass = type[Family[Any]]

# In the order that `auto` tries them. Of those that can hold any state it takes the cheapest.
FAMILIES: dict[str, FamilyClass] = {
    family.name: family
    for family in (RadialFamily, DiatomicFamily, CartesianFamily, EnrichedFamily)
}
_SCHEMES: dict[str, FamilyClass] = {"braun2014": BraunFamily}


def families_allowed(options: Options) -> list[FamilyClass]:
    """By the options alone."""
    if options.scheme in _SCHEMES:
        return [_SCHEMES[options.scheme]]
    if options.solver in FAMILIES:
        return [FAMILIES[options.solver]]
    families = list(FAMILIES.values())
    if options.h is not None:
        return [family for family in families if "h" in family.mesh_options][:1]
    if options.level is not None:  # errors cancel between molecules only within one space
        return [family for family in families if not family.shape][::-1]
    return families
