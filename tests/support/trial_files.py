"""Writing trials in every format, and reading them as the command does."""

import argparse
import shlex
from collections import Counter

import pandas as pd
import pyreadstat
import xlwt

from mcpmod.cli.reading import add_reading_options, read_table
from mcpmod.trials.reader.subjects import ReadingOptions, read_subjects


def read(path, flags="", **options):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    frame, arguments = read_table(str(path), parser.parse_args(shlex.split(flags)))
    return read_subjects(frame, ReadingOptions(**arguments, **options))


def content(subjects):
    """The subjects, whatever their order."""
    columns = subjects.dose.tolist(), subjects.time.tolist(), subjects.event.tolist()
    return Counter(zip(*columns, strict=True))


def notes(subjects):
    return " ".join(subjects.notes)


def write_xls(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("trial")
    for row, cells in enumerate([list(frame.columns), *frame.astype(object).to_numpy()]):
        for column, cell in enumerate(cells):
            if pd.notna(cell):
                sheet.write(row, column, cell)
    book.save(str(path))


WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "txt": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "xls": write_xls,
    "ods": lambda frame, path: frame.to_excel(path, index=False, engine="odf"),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
    "zsav": lambda frame, path: pyreadstat.write_sav(frame, str(path), compress=True),
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, str(path)),
}
