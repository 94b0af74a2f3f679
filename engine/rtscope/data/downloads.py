"""Checked downloads: the only place where Rt Scope uses the network."""

from pathlib import Path
from urllib.parse import urlsplit

from rtscope.errors import DataError
from rtscope.progress import Progress

_TIMEOUT_SECONDS = 15
_CHUNK_BYTES = 32_768


def fetch(url: str, target: Path, *, sha256: str, size: int, progress: Progress) -> None:
    """`target` appears only once it is whole and has the right checksum."""
    import pooch
    from requests import HTTPError, RequestException

    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(
        progressbar=_ByteCounter(size, progress), chunk_size=_CHUNK_BYTES, timeout=_TIMEOUT_SECONDS
    )
    by_hand = f"You can also save {url} as {target}."
    progress(0, size)
    try:
        pooch.retrieve(url, f"sha256:{sha256}", target.name, target.parent, downloader=downloader)
    except HTTPError as error:
        status = "an error" if error.response is None else error.response.status_code
        raise DataError(f"{url} answered with {status}. Try again later.") from error
    except RequestException as error:
        raise DataError(
            f"Cannot download from {urlsplit(url).hostname}. Check the network connection and "
            f"try again. {by_hand}"
        ) from error
    except OSError as error:
        raise DataError(f"Cannot write {target}: {error.strerror or error}.") from error
    except ValueError as error:
        raise DataError(
            f"The download of {target.name} has the wrong checksum, so it was discarded. "
            "A proxy or a sign-in page may have replaced it."
        ) from error


class _ByteCounter:
    """The tqdm-like object that pooch reports to."""

    total = 0  # pooch sets this to the compressed length, so the catalogue's size is used instead.

    def __init__(self, size: int, progress: Progress) -> None:
        self._size, self._progress, self._done = size, progress, 0

    def update(self, count: int) -> None:
        self._done = min(self._done + count, self._size)
        self._progress(self._done, self._size)

    def reset(self) -> None:
        """pooch calls this before its last update; the count must not go back."""

    def close(self) -> None:
        self._progress(self._size, self._size)
