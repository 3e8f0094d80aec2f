"""Events, counted towards a drill's goals."""

from console.views.positions.pnl import total_profit
from console.views.view import View
from emulator.model.events import Event


def judge(view: View, event: Event) -> None:
    """It sees an event before the rest of the view does. Later goals go first, so that `after` means a later event."""
    for progress in reversed(view.goals):
        goal = progress.goal
        ready = not goal.after or view.goals[goal.after - 1].reached_at is not None
        if event.at > progress.ends:
            if goal.profit is not None and progress.final_profit is None:
                progress.final_profit = total_profit(view)
        elif progress.reached_at is None and ready and goal.suits(event):
            progress.counted += getattr(event, "qty", 0) if goal.contracts else 1
            progress.reached_at = event.at if progress.counted >= progress.needed else None
