"""Pictures of a plan. Importing this package needs the extra `plot`."""

from gpusolve.system.extras import require

require("matplotlib.figure", "plot")
