"""The names of the points of the compass."""

import re

import numpy as np

from sklearn_circular._typing import FloatArray
from sklearn_circular.preprocessing._kinds import COMPASS, Reading, UnreadableError

_POINTS = re.findall(
    r"\w+",
    """N NbE NNE NEbN NE NEbE ENE EbN E EbS ESE SEbE SE SEbS SSE SbE
       S SbW SSW SWbS SW SWbW WSW WbS W WbN WNW NWbW NW NWbN NNW NbW""",
)
_STEP = 360 / len(_POINTS)
_BEARINGS = {name.lower(): k * _STEP for k, name in enumerate(_POINTS)}

_ENGLISH = {"n": "north nth n", "e": "east e", "s": "south sth s", "w": "west w"}
_ENGLISH["b"] = "by b x"
# Unlike their initials, the words of western Europe mean the same wherever they occur.
_EUROPEAN = {
    "n": "norden noorden noord norte nord norr nor",
    "e": "osten oosten oost leste este est ost les es",
    "s": "suden zuiden zuid sued sud syd sur sul sor",
    "w": "westen oeste ouest ovest west vest vast oes",
}
_ONLY_IN_COMPOUNDS = ("nor", "les", "es", "oes")
_SEPARATORS = re.compile(r"(?<=[a-z])[ ._-]+")
_ENDING = re.compile(r"(?<=th|st)(?:erly|ern)$")
_FOREIGN_INITIALS = re.compile(r"[nsewolzvj]{1,3}")


class _Vocabulary:
    """The words from which a language builds the names of the points."""

    def __init__(self, words: dict[str, str]) -> None:
        self._letters = {w: key for key, group in words.items() for w in group.split()}
        longest_first = sorted(self._letters, key=len, reverse=True)
        self._word = re.compile("|".join(longest_first))

    def bearing(self, name: str) -> float | None:
        words = self._word.findall(name)
        if "".join(words) != name or name.endswith(_ONLY_IN_COMPOUNDS):
            return None
        return _BEARINGS.get("".join(self._letters[word] for word in words))


_VOCABULARIES = _Vocabulary(_ENGLISH), _Vocabulary(_EUROPEAN)


def read_compass(text: str) -> Reading | None:
    """Read one of the 32 points, in initials or in words."""
    name = _ENDING.sub("", _SEPARATORS.sub("", text))
    for vocabulary in _VOCABULARIES:
        if (bearing := vocabulary.bearing(name)) is not None:
            return COMPASS, bearing
    if _FOREIGN_INITIALS.fullmatch(name) and name.strip("nsew"):
        raise UnreadableError(
            "Only English initials of compass points are read, since others depend on "
            "the language: O is east in German but west in French. Replace the letters "
            "in the whole column by N, E, S and W, or list the value in missing_values."
        )
    return None


def write_compass(degrees: FloatArray) -> list[str]:
    """Name the nearest of 16 points, or one of the other 16 if it is hit exactly."""
    steps = degrees / _STEP
    is_on_point = np.abs(steps - np.rint(steps)) < 1e-5
    nearest = np.where(is_on_point, np.rint(steps), 2 * np.floor(steps / 2 + 0.5))
    return [_POINTS[k] for k in nearest.astype(np.intp) % len(_POINTS)]
