"""A speed that was meant for distances, and now divides travel times."""

from gpusolve.model.parts import Draft


def doubt_about_speed(instance: Draft) -> str | None:
    """A sheet's speed is stored with its vehicles, where it would rescale road times added later.

    Speeds relative to a type at 1, or times that are not minutes, may well be meant.
    """
    speeds = {vehicle.speed for vehicle in instance.vehicles if vehicle.profile is None}
    in_minutes = instance.clock_times or instance.time_unit == "min" or instance.on_globe
    if instance.travel_time is None or not in_minutes or not speeds or 1 in speeds:
        return None
    return (
        f"travel_time is divided by the vehicles' speed ({min(speeds):.3g}); if it holds real "
        "driving times, remove 'speed', or give them with --travel-time"
    )
