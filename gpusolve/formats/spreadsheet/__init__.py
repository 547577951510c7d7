"""A spreadsheet of customers, saved as CSV."""

from gpusolve.formats.spreadsheet.columns import find_sheet, refuse_other_tables
from gpusolve.formats.spreadsheet.problem import parse
from gpusolve.formats.spreadsheet.settings import Settings

__all__ = ["Settings", "find_sheet", "parse", "refuse_other_tables"]
