"""Rewrite requirements.txt after a change of dependencies. --upgrade takes the newest versions."""

import sys

from common import REQUIREMENTS, ROOT, build_python, run

if __name__ == "__main__":
    run(
        *(build_python(), "-m", "uv", "pip", "compile", "--quiet", "--output-file", REQUIREMENTS),
        *(ROOT / "pyproject.toml", REQUIREMENTS.with_suffix(".in")),
        *("--universal", "--python-version=3.11", "--generate-hashes"),
        *("--no-header", "--no-annotate", *sys.argv[1:]),
    )
