"""A preset is a class's risk parameters and quoting terms, which can be named, kept and given to other classes."""

from msgspec import Struct

from console.desk.user.profile import Profile
from console.system.json_file import JsonFile
from console.views.state.classes import ClassView
from emulator.model import commands as do
from emulator.model import quote_terms as quoting
from emulator.model.measures.risk_measures import parameters_of
from emulator.model.quote_terms import PROFILES, Terms

PRESETS_FILE = "presets.json"


class Limits(Struct, frozen=True):
    period: int
    """The period is in microseconds."""
    volume: int
    percent: float
    vega: int
    delta: int
    percent_basis: do.PercentBasis = "class"


class Preset(Struct, frozen=True):
    limits: dict[do.Book, Limits] = {}
    terms: dict[quoting.Profile, Terms] = {}
    """These terms are for the whole class. An expiry's own terms stay with their class."""

    @classmethod
    def of(cls, each: ClassView) -> "Preset":
        sets = {book: meter.parameters for book, meter in each.risk_meters.items() if meter.parameters}
        terms = {profile: terms for (profile, expiry), terms in each.pricing.terms.items() if expiry is None}
        return cls({book: Limits(**parameters_of(one)) for book, one in sets.items()}, terms)

    def commands(self, member: str, each: ClassView) -> list[do.Command]:
        commands: list[do.Command] = [
            do.Risk(member, each.symbol, book=book, **parameters_of(one)) for book, one in self.limits.items()
        ]
        for profile in PROFILES if each.simulated and self.terms else ():
            if terms := self.terms.get(profile):
                commands.append(do.QuoteTerms(member, each.symbol, terms.size, terms.width, terms.lean, profile))
            elif (profile, None) in each.pricing.terms:
                commands.append(do.QuoteTerms(member, each.symbol, profile=profile, clear=True))
        return commands


def saved_presets(profile: Profile) -> JsonFile[dict[str, Preset]]:
    return JsonFile(profile.folder / PRESETS_FILE, dict[str, Preset])
