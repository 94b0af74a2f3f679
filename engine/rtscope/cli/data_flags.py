"""The flags that say which data to read."""

import argparse
import datetime as dt

from rtscope.data.dataset import Dataset
from rtscope.data.observations import Observations
from rtscope.data.options import ReadOptions
from rtscope.settings import parse_assignments


def add_data_flags(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument("files", nargs="+" if required else "*", metavar="FILE")
    parser.add_argument("--region", metavar="NAME")
    parser.add_argument("--from", dest="first", type=dt.date.fromisoformat, metavar="DATE")
    parser.add_argument("--to", dest="last", type=dt.date.fromisoformat, metavar="DATE")
    parser.add_argument("--column", action="append", default=[], metavar="ROLE=HEADER")


def dataset_from(arguments: argparse.Namespace) -> Dataset:
    from rtscope.data.reader import open_dataset

    return open_dataset(arguments.files, options=ReadOptions(parse_assignments(arguments.column)))


def observations_from(arguments: argparse.Namespace) -> Observations:
    return dataset_from(arguments).observations(arguments.region, arguments.first, arguments.last)
