"""The licence notices of all that an installer carries."""

import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from common import NAME, VERSION

_LICENCE_FILE = re.compile(r"(^|/)(licenses/|(LICEN[CS]E|COPYING|NOTICE)[^/]*$)", re.IGNORECASE)
_QT = """\
Qt and Qt for Python are copyright The Qt Company Ltd. and other contributors, and are used under
the GNU Lesser General Public License, version 3. They are unmodified shared libraries in the folder
PySide6, which you may replace with your own builds. Their source is at https://code.qt.io, and the
third-party code within them is listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""


def notices(modules: Iterable[str], system_libraries: Iterable[Path], stage: Path) -> str:
    """Notices for the bundled modules' distributions, Python, Qt, system libraries and data."""
    owners = metadata.packages_distributions()
    names = {name for module in modules for name in owners.get(module.partition(".")[0], ())}
    sections = [
        (f"Python {sys.version.split()[0]}", _python_licence()),
        ("Qt", "\n".join((_QT, _standard_text("LGPL-3.0"), _standard_text("GPL-3.0")))),
        *(_distribution_notice(name) for name in sorted({*names, "pyinstaller"}, key=str.lower)),
        *_debian_notices(system_libraries),
    ]
    credits = stage / "rtscope_resources/example_data/CREDITS.txt"
    if credits.exists():
        sections.insert(0, ("Example data", credits.read_text("utf-8") + _standard_text("MIT")))
    contents = "\n".join(f"  {title}" for title, _ in sections)
    rule = "=" * 79
    body = "".join(f"\n{rule}\n{title}\n{rule}\n\n{text.strip()}\n" for title, text in sections)
    return f"{NAME} {VERSION} includes these works, each under its own terms:\n\n{contents}\n{body}"


def _read(path: object) -> str:
    return Path(str(path)).read_text("utf-8", errors="replace")


def _standard_text(identifier: str) -> str:
    return _read(metadata.distribution("spdx").locate_file(f"spdx/data/{identifier}.txt"))


def _python_licence() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if Path(folder, "LICENSE.txt").exists():
            return _read(Path(folder, "LICENSE.txt"))
    return _standard_text("Python-2.0")


def _distribution_notice(name: str) -> tuple[str, str]:
    found = metadata.distribution(name)
    title = f"{found.name} {found.version}"
    if name.lower().startswith(("pyside6", "shiboken6")):
        return title, "See Qt, above."
    files = [file for file in found.files or () if _LICENCE_FILE.search(file.as_posix())]
    texts = [_read(file.locate()) for file in files if file.suffix not in (".py", ".pyc")]
    stated = found.metadata.get("License-Expression") or found.metadata.get("License")
    if not texts and not stated:
        sys.exit(f"{title} states no licence, so it cannot be bundled.")
    return title, "\n\n".join(dict.fromkeys(texts)) or f"Licence: {stated}"


def _debian_notices(libraries: Iterable[Path]) -> Iterator[tuple[str, str]]:
    packages = set()
    for library in libraries:
        search = ["dpkg-query", "--search", f"*/{library.resolve().name}"]
        answer = subprocess.run(search, capture_output=True, text=True, check=False).stdout
        if not answer:
            sys.exit(f"No Debian package owns {library}, so its licence is unknown.")
        packages.add(answer.partition(":")[0])
    for package in sorted(packages):
        yield package, _read(f"/usr/share/doc/{package}/copyright")
