"""The menu bar lists these commands. The rest are in the palette, and on the rows that they act on."""

from typing import NamedTuple

from console.desk.playing.pause_triggers import TRIGGERS
from console.window.workspaces.plans import STANDARD
from emulator.files.shipped import BINS

LINE = ""


class Menu(NamedTuple):
    name: str
    title: str
    entries: tuple["str | Menu", ...]


def _menu(name: str, title: str, *groups: "str | Menu | tuple[str | Menu, ...]") -> Menu:
    """Plan a menu with a line between its groups. A string holds commands' names, with spaces between."""
    entries: list[str | Menu] = []
    for group in groups:
        for part in (group,) if isinstance(group, str | Menu) else group:
            entries += part.split() if isinstance(part, str) else [part]
        entries.append(LINE)
    return Menu(name, title, tuple(entries[:-1]))


RECENT = _menu("recent", "Open recent")
"""This menu's entries are the recent sessions."""
_NEW = _menu("new", "New", "new", tuple(f"new_bin_{classes}" for classes in BINS), "restart")
_TABLE = _menu("table", "Table", "table_filter table_sort table_export")
_PAUSE_ON = _menu("pause_on", "Pause on", tuple(f"pause_on_{name}" for name in TRIGGERS))
_INBOX = _menu("inbox", "Inbox", "inbox_answer inbox_route inbox_release", "inbox_rule directed_elect directed_rule")
_ORDERS = _menu(
    "orders",
    "Orders",
    "order_send order_replace order_cancel",
    "complex_order_send complex_take",
    "trades_review trades_review_all",
)
_HEDGING = _menu("positions", "Hedging", "hedge auto_hedge", "stock_buy stock_sell", "delta_neutral")
_CURVE = _menu(
    "model", "Volatility curve", "curve_fit curve_follow curve_apply curve_all",
    "level_up level_down skew_up skew_down", "curvature_up curvature_down",
)  # fmt: skip
_BOT = _menu("bot", "Bot", "show_bot", "bot_attach bot_detach", "control_connection")
_RISK = _menu(
    "risk", "Risk limits", "risk_apply risk_sheet_apply_all", "market_risk_apply market_risk_off request_reinstatement"
)
_COMPLEX = _menu(
    "complex", "Complex", "complex_auto complex_meet complex_release complex_pull",
    "complex_pick complex_buy_leg complex_sell_leg complex_build complex_clear",
)  # fmt: skip
_PANELS = _menu(
    "panels", "Panels", "show_board show_chain show_book show_rotation", "show_quoter show_volatility show_obligations",
    "show_inbox show_orders show_complex show_positions", "show_risk show_risk_sheet", "show_settings show_control",
)  # fmt: skip
_HISTORY = _menu(
    "history", "History", "show_broadcasts show_trades show_removal show_removals", "show_timeline show_debrief"
)
_CONTROL = _menu(
    "control", "Market control", "control_open_stock control_open_all", "control_halt control_halt_all",
    "control_gap control_shock control_shock_market control_sweep control_freeze", "control_order_send control_auction",
    "control_close_all control_next_day",
)  # fmt: skip
_TEST_KIT = _menu("test_kit", "Test kit", "inspect", "record record_check")

MENUS = (
    _menu(
        "file", "File", (_NEW, "open", RECENT), "save_copy go_on", "import_chain import_sheet",
        "export_quotes export_risk limits_report", "cancel_job quit",
    ),
    _menu("edit", "Edit", "undo redo", "table_copy table_copy_all paste_sheet", _TABLE),
    _menu(
        "market", "Market", ("pause step step_second faster slower", _PAUSE_ON), "rotate cure_class auto_open",
        (_INBOX, _ORDERS, _HEDGING),
    ),
    _menu(
        "quotes", "Quotes", "pull_all resume_all pull_class reenter", "auto_quote release_quotes",
        "bulk_widen bulk_tighten bulk_up bulk_down bulk_resize bulk_pull bulk_restore", (_CURVE, _RISK, _COMPLEX, _BOT),
    ),
    _menu(
        "view", "View", tuple(f"workspace_{key}" for key in STANDARD), (_PANELS, _HISTORY),
        "workspace_save reset_layout", "theme zoom_in zoom_out zoom_reset sound",
    ),
    _menu(
        "rehearse", "Rehearse", "drills drill_hint drill_show drill_again drill_differently",
        "rewind rewind_to rewind_previous rewind_next back_to_now try_again", "debrief tune keep_as_test",
        (_TEST_KIT, _CONTROL),
    ),
    _menu("help", "Help", "guide glossary tour", "palette shortcuts", "rule_explain rule_look_up"),
)  # fmt: skip
