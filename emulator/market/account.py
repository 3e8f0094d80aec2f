"""What a member holds, and how it values it."""

from dataclasses import dataclass, field

from emulator.pricing.surface import Surface


@dataclass(slots=True)
class Account:
    """One member's, in one class."""

    options: dict[str, int] = field(default_factory=dict)
    shares: int = 0
    surface: Surface | None = None
    hedge_band: int | None = None
    cash: int = 0
    """What it has received less what it has paid, in cents."""
