"""Times of day, which the model holds as minutes after midnight."""


def clock_time(minutes: float) -> str:
    """08:30, to the nearest minute. The hours go on past 24."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"


def clock_time_to_the_second(minutes: float) -> str:
    """08:30:15."""
    total = round(60 * minutes)
    whole, seconds = divmod(abs(total), 60)
    return f"{'-' if total < 0 else ''}{clock_time(whole)}:{seconds:02}"
