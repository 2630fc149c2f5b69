"""Why a game that was read correctly could not be evaluated."""

from ..derivations.errors import InputError


class StageError(InputError):
    """No unique equilibrium at `stage`. `player` is set if its problem is not convex. Both count from 0."""

    def __init__(self, message: str, stage: int = 0, player: int | None = None) -> None:
        super().__init__(message)
        self.stage, self.player = stage, player


class PrecisionError(InputError):
    """The arithmetic gave out: an overflow, balls too wide, rationals too long. `stage` may say where."""

    def __init__(self, message: str, stage: int | None = None) -> None:
        super().__init__(message)
        self.stage = stage
