"""`rtscope estimate`"""

import argparse

from rtscope.cli.console import check_outputs, progress_bar, tell, write_table
from rtscope.cli.data_flags import add_data_flags, observations_from
from rtscope.cli.method_flags import add_method_flags, settings_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_flags(parser)
    add_method_flags(parser)
    parser.add_argument("--csv", metavar="OUT", help="write one row a day; - for stdout")


def run(arguments: argparse.Namespace) -> None:
    from rtscope.estimation.estimator import Estimator

    settings = settings_from(arguments)
    check_outputs([arguments.csv], arguments.files)
    estimator = Estimator(observations_from(arguments), settings, threads=arguments.threads)
    with progress_bar("Estimating", "day") as progress:
        result = estimator.finish(progress)
    if arguments.csv:
        write_table(result.results, arguments.csv)
    tell(result.headline)
