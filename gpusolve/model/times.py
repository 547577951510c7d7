"""Times of day, which the model holds as minutes after midnight."""

from math import isfinite

DAY = 24 * 60
# How many steps of a written time make a minute.
MINUTES, SECONDS = 1, 60


def time_of_day(minutes: float, steps: int = MINUTES) -> str:
    """08:30, or 01:30 +1 day. With `SECONDS`, 08:30:15."""
    if not isfinite(minutes):
        return str(minutes)
    written = to_the_second if steps == SECONDS else _to_the_minute
    days, rest = divmod(round(minutes * steps), DAY * steps)
    if days <= 0:
        return written(minutes)
    return f"{written(rest / steps)} +{days} day{'s' * (days > 1)}"


def _to_the_minute(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"


def to_the_second(minutes: float) -> str:
    total = round(60 * minutes)
    whole, seconds = divmod(abs(total), 60)
    return f"{'-' if total < 0 else ''}{_to_the_minute(whole)}:{seconds:02}"
