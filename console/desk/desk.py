"""The desk joins one session to the parts that work on it. Panels read its view and use the part they need."""

from console.desk.playing.bot import DeskBot
from console.desk.playing.chores import Chores
from console.desk.playing.clock import Clock
from console.desk.playing.history import History
from console.desk.playing.runner import Runner
from console.desk.playing.saver import Saver
from console.desk.previews import Previews
from console.desk.sending.gateway import Gateway
from console.desk.sending.risk_drafts import RiskDrafts
from console.desk.state import DeskState
from console.desk.storage.session_loading import LoadedSession
from console.desk.user.profile import Profile
from emulator.bots.process import Program
from emulator.model.errors import InputError


class Desk(DeskState):
    def __init__(self, profile: Profile, loaded: LoadedSession, bot: Program | None = None) -> None:
        """Put the session on a new desk. Raise an InputError if the bot cannot be started."""
        super().__init__(profile, loaded)
        self.clock = Clock(self)
        self.history = History(self, self.clock)
        self.saver = Saver(self, self.clock, self.history)
        self.bot = DeskBot(self, self.clock, self.saver)
        self.runner = Runner(self, self.clock, self.history, self.saver, self.bot)
        self.gateway = Gateway(self, self.clock, self.saver)
        self.risk_drafts = RiskDrafts(self, self.gateway)
        self.previews = Previews(self, self.clock)
        self.chores = Chores()
        self.moment_changed.connect(self.previews.reset)
        self._reset()
        self.bot.reset(bot)
        self._start()

    def load(self, loaded: LoadedSession) -> None:
        """Close the session that is on the desk, and put another in its place."""
        self.saver.close()
        self.vacated.emit()
        self.chores.clear()
        if not loaded.goes_on_from(self.loaded):
            self.clock.reset()
        self._set_session(loaded)
        self._reset()
        try:
            self.bot.reset((self.bot.program or self.bot.set_aside) if loaded.again else None)
        except InputError as error:
            loaded.remark = f"There is no bot, as {error}. {loaded.remark}".strip()
        self._start()
        self.replaced.emit()
        self.changed.emit()

    def _reset(self) -> None:
        """A new session runs at once. A resumed one waits, paused."""
        self.clock.paused, self.clock.paused_by, self.clock.behind = self.loaded.resumed, None, False
        self.saver.reset()
        self.gateway.reset()
        self.risk_drafts.reset()
        self.previews.reset()

    def _start(self) -> None:
        if not self.loaded.resumed:
            self.runner.play(self.view.now)
