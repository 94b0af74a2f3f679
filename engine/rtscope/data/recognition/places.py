"""Which region each row belongs to, and what else tells apart rows of one region and date."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rtscope.data.questions import NeedsAnswer, listing, note, quoted
from rtscope.data.recognition.draft import Draft
from rtscope.data.recognition.shapes import REGION_HEADER
from rtscope.data.reports import Unit
from rtscope.data.tables.numbers import is_missing, is_numeric
from rtscope.data.tables.table import Cell, Coded, Column, Index, Mask, text_of
from rtscope.data.vocabulary import cell_words, key, meaning, plain, tidy

UNNAMED_REGION = "(no name)"
_SYSTEMATIC = 0.2


@dataclass
class Places:
    """Row i belongs to `units[codes[i]]`."""

    codes: Index
    units: list[Unit]
    aliases: dict[str, str] = field(default_factory=dict)
    groups: set[str] = field(default_factory=set)
    keep: Mask | None = None
    """The rows to read, where others would count the same people again."""
    add_repeats: bool = False


def find_places(draft: Draft, counts: set[str], measure: Index | None) -> Places:
    """`counts` are the headers of the measures; `measure` says which each row holds, if any."""
    labels = [c for c in draft.free_columns() if c.name not in counts]
    region = draft.table.find(REGION_HEADER) or draft.given("region")
    if region is None and "region" not in draft.chosen:
        region = _named_region(labels)
        if region is None and draft.table.preview.shape == "dates":
            region = next(filter(_holds_names, labels), None)
    places = Places(np.zeros(len(draft.days), dtype=np.int32), [Unit()])
    if region:
        _set_regions(draft, places, region, labels)
    if subregion := draft.given("subregion"):
        draft.use("subregion", subregion)
        _subdivide(places, subregion, "district")
    if draft.table.preview.shape == "line-list":
        places.add_repeats = True
    elif draft.options.duplicates != "sum":
        _explain_repeats(draft, places, labels, measure)
    return places


def label_codes(column: Column) -> Coded:
    """Names that differ only in case, spacing or marks are one. The commonest spelling is kept."""
    codes, cells = column.coded
    names = [tidy(text_of(cell)) for cell in cells]
    merged, distinct = pd.factorize(np.array([_bare(name) for name in names], dtype=object))
    if len(distinct) == len(names):
        return Coded(codes, list(names))
    spelling: list[Cell] = [""] * len(distinct)
    for code in np.argsort(np.bincount(codes, minlength=len(names)), kind="stable"):
        spelling[merged[code]] = names[code]
    return Coded(merged[codes], spelling)


def _bare(name: str) -> str:
    return plain(re.sub(r"</?[a-z]+>|&nbsp;", " ", name)).strip(" .*†※")


def _named_region(labels: list[Column]) -> Column | None:
    def rank(column: Column) -> tuple[bool, bool, bool, int, bool]:
        said, size = meaning(column.name), len(column.coded.cells)
        codes, cells = column.coded
        sparse = "" in cells and np.mean(codes == cells.index("")) > 0.5
        is_code = said.has("code", "iso") or is_numeric(column)
        return (size == 1, bool(sparse), is_code, size, not text_of(cells[0]).isascii())

    candidates = [
        column
        for column in labels
        if meaning(column.name).has("region")
        and not meaning(column.name).has("other", "rate", "note")
        and not all(map(is_missing, column.sample))
        and (not is_numeric(column) or _could_be_codes(column))
    ]
    return min(candidates, key=rank, default=None)


def _holds_names(column: Column) -> bool:
    """Beside columns of dates, the rows' labels are regions whatever their header."""
    said = meaning(column.name)
    return bool(column.sample) and not is_numeric(column) and not said.has("person", "note")


def _could_be_codes(column: Column) -> bool:
    return 2 * len(column.coded.cells) <= len(column.coded.codes)


def _set_regions(draft: Draft, places: Places, column: Column, labels: list[Column]) -> None:
    draft.used.add(column.name)
    if column.name != REGION_HEADER:
        draft.use("region", column)
    places.codes, cells = label_codes(column)
    names = [text_of(cell) or UNNAMED_REGION for cell in cells]
    if len(cells) == 1 and is_missing(cells[0]):
        names = [""]
    places.units = [Unit(name) for name in names]
    places.aliases |= {name: code for code, name in draft.layout.names.items() if code in names}
    others = [
        other
        for other in labels
        if other is not column
        and meaning(other.name).has("region", "iso")
        and not meaning(other.name).has("other", "rate")
    ]
    marker = (
        draft.table.find(draft.layout.group_when_blank) if draft.layout.group_when_blank else None
    )
    if not others and not marker:
        return
    # A row from each region is enough to read its other names, such as its code.
    example = np.zeros(len(names), dtype=np.intp)
    example[places.codes] = np.arange(len(places.codes))
    for other in others:
        codes, cells = other.take(example).coded
        if len(cells) == len(names) and len(other.coded.cells) <= len(names) + 1:
            places.aliases |= {
                text_of(cells[c]): name for c, name in zip(codes, names, strict=True)
            }
    if marker:
        codes, cells = marker.take(example).coded
        places.groups = {name for name, code in zip(names, codes, strict=True) if not cells[code]}


def _subdivide(places: Places, column: Column, level: str) -> None:
    codes, cells = label_codes(column)
    places.codes, pairs = pd.factorize(places.codes.astype(np.int64) * len(cells) + codes)
    parents = [(places.units[p // len(cells)], text_of(cells[p % len(cells)])) for p in pairs]
    places.units = [
        unit._replace(district=name)
        if level == "district"
        else unit._replace(stratum=f"{unit.stratum}\n{name}")
        for unit, name in parents
    ]


def _repeats(keys: Index) -> int:
    """How many rows have the key of an earlier row."""
    if (highest := int(keys.max(initial=0))) < 8 * len(keys):
        seen = np.zeros(highest + 1, dtype=bool)
        seen[keys] = True
        return len(keys) - int(np.count_nonzero(seen))
    return len(keys) - len(pd.unique(keys))


def _explain_repeats(
    draft: Draft, places: Places, labels: list[Column], measure: Index | None
) -> None:
    """While many rows share a region and date, find the column that tells them apart."""
    slots = draft.days - draft.days.min()
    if measure is not None:
        slots = slots.astype(np.int64) * (int(measure.max()) + 1) + measure
    size, summed = int(slots.max()) + 1, False
    while True:
        kept = slice(None) if places.keep is None else places.keep
        width = np.int32 if len(places.units) * size < 2**31 else np.int64
        keys = np.multiply(places.codes, size, dtype=width, casting="unsafe")[kept]
        keys += slots[kept]
        left = _repeats(keys)
        if left == 0:
            return
        candidates = [c for c in labels if c.name not in draft.used and _is_label(c)]
        after = {
            column: _repeats(keys * np.int64(len(column.coded.cells)) + column.coded.codes[kept])
            for column in candidates
        }
        # A few repeats are duplicates, unless a column of places or people accounts for them.
        useful = [
            column
            for column in candidates
            if after[column] < 0.9 * left
            and (left > _SYSTEMATIC * len(keys) or meaning(column.name).has("region", "person"))
        ]
        if not useful:
            places.add_repeats = summed and left > _SYSTEMATIC * len(keys)
            return
        best = min(useful, key=lambda c: (after[c], is_numeric(c), meaning(c.name).has("code")))
        summed |= _use_label(draft, places, best, labels)


def _is_label(column: Column) -> bool:
    said = meaning(column.name)
    if said.has("note", "date", "rate"):
        return False
    if is_numeric(column):
        return said.has("region", "person", "code", "iso") and _could_be_codes(column)
    return bool(column.sample)


def _use_label(draft: Draft, places: Places, column: Column, labels: list[Column]) -> bool:
    """Give the column its job, and say whether it divides people into groups that add up."""
    said = meaning(column.name)
    draft.used.add(column.name)
    has_regions = len({unit.region for unit in places.units}) > 1
    is_free = len(places.units) == 1 and "region" not in draft.chosen
    if is_free and not said.has("person"):
        _set_regions(draft, places, column, labels)
        return False
    if has_regions and said.has("region") and not any(unit.district for unit in places.units):
        draft.use("subregion", column)
        _subdivide(places, column, "district")
        return False
    codes, cells = label_codes(column)
    names = [text_of(cell) for cell in cells]
    whole = np.array([key(name) in cell_words("whole") for name in names])
    if whole.any():
        places.keep = whole[codes] if places.keep is None else places.keep & whole[codes]
        message = f"Only the rows where {column.name} is {names[whole.argmax()]} were read"
    elif said.has("person", "region", "code"):
        _subdivide(places, column, "stratum")
        message = f"Counts were added up over {column.name}: {listing(names, 8)}"
    else:
        raise NeedsAnswer(
            f"{draft.table.name}, column {column.name}: each date has a row for each of "
            f"{listing(names)}.",
            f"Choose one with --where {quoted(column.name + '=' + names[0])}, or add them up with "
            "--duplicates sum.",
            {
                f"Only {name}": {"where": draft.options.where | {column.name: name}}
                for name in names[:50]
            }
            | {"Add them up": {"duplicates": "sum"}},
        )
    draft.notes.append(note(f"{message} (--where {quoted(column.name + '=VALUE')} picks one)."))
    return not whole.any()
