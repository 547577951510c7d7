"""Files as a planner would have them."""

import csv
import io

import openpyxl


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def saved(folder, content, name):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def typed(text):
    """A CSV's rows, with its numbers as numbers."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [list(map(value, row)) for row in csv.reader(io.StringIO(text))]


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in typed(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    return book
