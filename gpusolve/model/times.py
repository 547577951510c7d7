"""Times of day, which the model holds as minutes after midnight."""


def clock_time(minutes: float) -> str:
    """08:30, to the nearest minute. The hours go on past 24."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"


def clock_time_to_the_second(minutes: float) -> str:
    """08:30:15."""
    whole, seconds = divmod(round(60 * minutes), 60)
    return f"{clock_time(whole)}:{seconds:02}"
