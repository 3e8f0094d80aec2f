"""The desk and a bot each rebuild a member's curves from its events, in the same way."""

from emulator.model import events as ev
from emulator.pricing.earnings import take_terms
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import Surface


def follow_curves(surface: Surface, event: ev.CurveFitted | ev.CurveSet | ev.CurvesMoved | ev.EarningsSet) -> None:
    if isinstance(event, ev.EarningsSet):
        if isinstance(surface, SmileSurface):
            take_terms(surface, event.terms, event.at)
        return
    if isinstance(event, ev.CurvesMoved):
        drifts = event.drifts
    elif isinstance(event, ev.CurveFitted):
        surface.take(event.expiry, event.curve, event.pins)
        drifts = (event.drift,) if event.drift else ()
    else:
        surface.take(event.expiry, event.curve)
        drifts = ()
    if drifts and isinstance(surface, SmileSurface):
        surface.drift(drifts)
