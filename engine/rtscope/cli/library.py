"""`rtscope library`"""

import argparse
import datetime as dt
import shlex

import numpy as np

from rtscope.cli.console import tell, write_table
from rtscope.cli.run_flags import add_label_flags, labelled, print_table
from rtscope.errors import RtScopeError
from rtscope.runs.library import TRASH_DAYS, Library
from rtscope.runs.listing import Entry, format_size
from rtscope.runs.run import Table
from rtscope.runs.run_file import load_run
from rtscope.settings import format_value

_RUN_HELP = "a run's name, or the beginning of its id"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(act=_list, words=[], deleted=False, csv=None)
    parser.epilog = "`export`, `resume` and `compare` also take a kept run by its name or id."
    actions = parser.add_subparsers(metavar="ACTION")

    def action(name: str, summary: str, act: object, runs: str = "") -> argparse.ArgumentParser:
        command = actions.add_parser(name, help=summary, description=summary)
        command.set_defaults(act=act)
        if runs == "one":
            command.add_argument("run", metavar="RUN", help=_RUN_HELP)
        elif runs:
            command.add_argument("runs", nargs=runs, metavar="RUN", help=_RUN_HELP)
        return command

    listing = action("list", "list the runs, newest first (the default)", _list)
    listing.add_argument("words", nargs="*", metavar="WORD", help="only runs with all these words")
    listing.add_argument("--deleted", action="store_true", help="list the deleted runs instead")
    listing.add_argument("--csv", metavar="OUT", help="write the list; - for stdout")
    action("add", "keep copies of run files", _add).add_argument("files", nargs="+", metavar="FILE")
    action("rename", "give a run another name", _rename, "one").add_argument("name", metavar="NAME")
    add_label_flags(action("edit", "change a run's name, notes or events", _edit, "one"))
    action("settings", "print a run's settings as flags for a new run", _settings, "one")
    action("delete", f"delete runs; `restore` undoes it for {TRASH_DAYS} days", _delete, "+")
    action("restore", "bring deleted runs back", _restore, "+")
    action("empty-trash", "remove the deleted runs for good", _empty_trash)
    dropping = action("drop-checkpoints", "free disk space; resuming gets slower", _drop, "*")
    dropping.add_argument("--all", action="store_true", help="of every run")
    action("usage", "show the library's folder and disk use", _usage)


def run(arguments: argparse.Namespace) -> None:
    library = Library()
    for entry in library.recover():
        tell(f"{entry.about.name} was interrupted. `rtscope resume {entry.id[:8]}` finishes it.")
    arguments.act(library, arguments)


def _list(library: Library, arguments: argparse.Namespace) -> None:
    listing = library.listing(deleted=arguments.deleted)
    entries = [entry for entry in listing.entries if entry.matches(" ".join(arguments.words))]
    for problem in listing.problems:
        tell(problem)
    table = _table(entries)
    if arguments.csv:
        write_table(table, arguments.csv)
    elif entries:
        table["id"] = np.array([entry.id[:8] for entry in entries])
        table["size"] = np.array([format_size(entry.size) for entry in entries])
        shown = ("id", "created", "name", "kind", "data_to", "state", "size")
        print_table({name: table[name] for name in shown})
    tell(f"{len(entries)} of {len(listing.entries)} runs. {library.disk_use()}.")


def _table(entries: list[Entry]) -> Table:
    abouts = [entry.about for entry in entries]
    texts: dict[str, list[str] | list[dt.date | str]] = {
        "id": [entry.id for entry in entries],
        "created": [f"{each.created.astimezone():%Y-%m-%d %H:%M}" for each in abouts],
        "name": [each.name for each in abouts],
        "kind": [str(each.kind) for each in abouts],
        "region": [each.region for each in abouts],
        "data_to": [each.last or "" for each in abouts],
        "state": ["finished" if each.complete else "stopped" for each in abouts],
        "headline": [each.headline for each in abouts],
        "notes": [each.notes for each in abouts],
    }
    table: Table = {name: np.array(values, dtype=object) for name, values in texts.items()}
    return table | {"bytes": np.array([entry.size for entry in entries], dtype=np.int64)}


def _add(library: Library, arguments: argparse.Namespace) -> None:
    for file in arguments.files:
        added = load_run(file)
        entry = library.keep(added)
        if (entry.about.name, entry.about.notes) != (added.name, added.notes):
            tell(f"{file} was already kept, and its name and notes in the library stay.")
        print(entry.id[:8])


def _rename(library: Library, arguments: argparse.Namespace) -> None:
    library.edit(library.find(arguments.run).id, name=arguments.name)


def _edit(library: Library, arguments: argparse.Namespace) -> None:
    run_id = library.find(arguments.run).id
    edited = labelled(library.load(run_id, with_checkpoints=False), arguments)
    events = edited.events if arguments.event or arguments.remove_event else None
    if arguments.name is None and arguments.notes is None and events is None:
        raise RtScopeError("Give --name, --notes, --event or --remove-event.")
    library.edit(run_id, name=arguments.name, notes=arguments.notes, events=events)


def _settings(library: Library, arguments: argparse.Namespace) -> None:
    settings = library.find(arguments.run).about.settings
    texts = {name: format_value(value) for name, value in settings.items()}
    print(
        " ".join(f"--set {shlex.quote(f'{name}={text}')}" for name, text in texts.items() if text)
    )


def _found(library: Library, names: list[str], *, deleted: bool = False) -> list[Entry]:
    """All are looked up before any is changed."""
    entries = [library.find(name, deleted=deleted) for name in names]
    return list({entry.id: entry for entry in entries}.values())


def _delete(library: Library, arguments: argparse.Namespace) -> None:
    for entry in _found(library, arguments.runs):
        library.delete(entry.id)
        tell(f"Deleted {entry.about.name}. To undo: rtscope library restore {entry.id[:8]}")


def _restore(library: Library, arguments: argparse.Namespace) -> None:
    for entry in _found(library, arguments.runs, deleted=True):
        tell(f"Restored {library.restore(entry.id).about.name}.")


def _empty_trash(library: Library, arguments: argparse.Namespace) -> None:
    size = library.disk_use().trash
    library.empty_trash()
    tell(f"Freed {format_size(size)}.")


def _drop(library: Library, arguments: argparse.Namespace) -> None:
    if arguments.all == bool(arguments.runs):
        raise RtScopeError("Give either the runs or --all.")
    entries = library.listing().entries if arguments.all else _found(library, arguments.runs)
    tell(f"Freed {format_size(sum(library.drop_checkpoints(entry.id) for entry in entries))}.")


def _usage(library: Library, arguments: argparse.Namespace) -> None:
    print(f"{library.folder}\n{library.disk_use()}.")
