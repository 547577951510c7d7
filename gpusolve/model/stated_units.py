"""The units in which an instance's numbers are."""

from gpusolve.model.instance import Instance


def units(instance: Instance) -> tuple[str | None, str | None]:
    """Those of distance and of time, where they are stated or follow from the instance."""
    in_km = isinstance(instance.distance, str) and instance.distance == "haversine"
    return (
        instance.distance_unit or ("km" if in_km else None),
        instance.time_unit or ("min" if instance.clock_times else None),
    )
