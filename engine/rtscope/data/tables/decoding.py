"""Text in any usual encoding, as UTF-8."""

import codecs
import re
from contextlib import suppress

from rtscope.data.questions import NeedsAnswer
from rtscope.data.vocabulary import foreign_words, words
from rtscope.errors import DataError

LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac_roman")
LEGACY = ("cp932", "euc_jp", "cp949", "gb18030", "cp950", "cp1251", "cp1253", "cp1255", "cp1256")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16
_ESCAPED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][\x40-\x7e\x80-\xff]*")
_PUNCTUATION = "‘’“”„«»…°€\u00a0"
_RARE = re.compile("[ƒªµðþÐÞˆ]")
STRAY_BYTES = "utf-8 with stray cp1252 bytes"


def to_utf8(data: bytes, name: str, encoding: str = "") -> tuple[bytes, str]:
    """The text with no byte-order mark or NUL, and the encoding that it was in."""
    encoding = encoding or _marked(data)
    if encoding:
        data = _decode(data, encoding, name).encode(errors="replace")
    elif len(_CONTROL.findall(data[:4096])) > 2 + len(data[:4096]) // 100:
        raise DataError(f"{name} is not text or a workbook. Save the table as CSV or xlsx.")
    elif data.isascii():
        encoding = "utf-8"
    else:
        try:
            data.decode()
            encoding = "utf-8"
        except UnicodeDecodeError:
            text, encoding = _unmarked(data, name)
            data = text.encode()
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\0", b"").removesuffix(b"\x1a"), encoding


def _marked(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd, pairs = data[:2000:2].count(0), data[1:2000:2].count(0), len(data[:2000]) // 2
    if max(even, odd) > 0.4 * pairs > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _decode(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise NeedsAnswer(
            f"{name}, row {line}: the text is not in the encoding {encoding}, or is cut short.",
            "Name the right one with --encoding, or save the file again as UTF-8.",
        ) from None


def _unmarked(data: bytes, name: str) -> tuple[str, str]:
    sample = _foreign_words(data)
    lenient = sample.decode(errors="surrogateescape")
    strays = len(_ESCAPED.findall(lenient))
    latin = _looks_latin(sample)
    sound = sum(not letter.isascii() for letter in lenient) - strays
    if data.startswith(codecs.BOM_UTF8) or sound >= (strays / 4 if latin else 2 * strays):
        text = data.decode(errors="surrogateescape")
        return _ESCAPED.sub(_as_cp1252, text), STRAY_BYTES
    for encoding in _likely_encodings(sample, latin):
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1"), "latin-1"


def _as_cp1252(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace")


def _foreign_words(data: bytes) -> bytes:
    """The distinct words beyond ASCII; the digits around them would only dilute the evidence."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 20, 0) if first else 0
    end = data.find(b"\n", start + _SAMPLE)
    found = _FOREIGN_WORD.findall(data[start : end if end > 0 else start + 2 * _SAMPLE])
    return b" ".join(dict.fromkeys(found))


def _looks_latin(sample: bytes) -> bool:
    """Accents are a few among plain letters. Other scripts are mostly high bytes."""
    high = sum(byte > 127 for byte in sample)
    return high < len(re.findall(rb"[A-Za-z]", sample)) or not re.search(rb"[\x80-\xff]\S", sample)


def _likely_encodings(sample: bytes, latin: bool) -> list[str]:
    """Known words decide, then how well-formed the words are, then the detector."""
    texts = {}
    for encoding in (*LEGACY, *LATIN):
        with suppress(UnicodeDecodeError):
            texts[encoding] = sample.decode(encoding)
    known = {
        encoding: sum(len(word) for word in foreign_words() if word in text.casefold())
        for encoding, text in texts.items()
    }
    by_words = sorted((name for name in texts if known[name] > 1), key=lambda name: -known[name])
    by_letters = sorted(
        (name for name in LATIN if name in texts), key=lambda name: _ill_formed(texts[name])
    )
    # The second byte of a Shift_JIS character is often a plain letter, so it can look Latin.
    if not by_words and _is_japanese(texts.get("cp932", "")):
        return ["cp932", *by_letters]
    has_ascii = re.search(rb"[A-Za-z]", sample)
    if by_words or latin or (has_ascii and by_letters and not _ill_formed(texts[by_letters[0]])):
        return by_words + by_letters
    if _ill_formed(texts.get("cp1251", "§")) < 0.1 and not has_ascii:
        return ["cp1251"]
    from charset_normalizer import from_bytes

    others = [name for name in LEGACY if name in texts]
    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=others)]
    common = "".join(words("encoding", "common"))
    shares = {name: sum(letter in common for letter in texts[name]) for name in others}
    by_shares = sorted((name for name in others if shares[name]), key=lambda name: -shares[name])
    return [*by_shares, *ranked, *others, *by_letters]


def _is_japanese(text: str) -> bool:
    kana_or_kanji = len(re.findall("[\u3040-\u30ff\u4e00-\u9fff]", text))
    is_common = all(letter.encode("cp932")[0] < 0x99 for letter in text if letter > "\u3000")
    return is_common and kana_or_kanji > max(1, len(re.findall("[A-Za-z]", text)))


def _ill_formed(text: str) -> float:
    """The share of words with a sign or a change of case that an alphabet would not have."""
    found = [word.strip(_PUNCTUATION) for word in re.split("[ ’–—_]", text)]
    odd = sum(
        not (word.isalpha() and (word.istitle() or word.islower() or word.isupper()))
        or _RARE.search(word) is not None
        for word in found
        if word
    )
    return odd / len(found)
