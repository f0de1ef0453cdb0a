"""What the name of a column or a file says: a sensor, an axis, a unit, a clock or a counter."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from .units import TIME_UNITS, USUAL_TIME_UNITS, canonical

# The first pattern found in a name gives its kind. "linear" is acceleration without gravity, and
# "other" has three axes but is of no use. Names are in lower case, without accents or spaces.
KINDS = (
    ("other", r"orientation|attitude|quat|euler|^q$|rotationvector|rotationmatrix|^vel(?!.*ang)"
     r"|bias|drift|offset|covariance|angularacc|^angle$|^pos(ition)?$|^角度$"),
    ("acc", r"(with|incl|including)g(ravity)?$|totalacc|^gf$|gforce|gsensor|重力加速度计"),
    ("linear", r"line[ai]+r|lineal|useracc|linacc|acc(el)?lin|bodyacc|freeacc|earthacc|dynamicacc"
     r"|withoutg|ohneg|^la$|线性|линеин"),
    ("gravity", r"grav|schwerkraft|重力|гравит"),
    ("gyro", r"gyr|giro|[zž]yro|jiro|(?<!ener)gy$|rotation|rotaci|rotacao|angul|angolar|angvel"
     r"|angrate|rotrate|omega|^[wω]$|^rot$|drehrate|winkelgeschw|hoeksnelheid|陀螺|角速度"
     r"|vinkelhast|kulmanopeus|predkosckat|uhlova|acisal"
     r"|ジャイロ|자이로|각속도|гиро|углов.*скорост|^(l3g|bmg|itg)\d"),
    ("acc", r"acc(?!ura)|^a$|^ac$|^acl$|^xl$|beschl|acel|a[kx]s?el|versnelling|przyspiesz|zrychlen"
     r"|kiihtyv|ivme|gyorsul|percepatan|加速|가속|ускорен|аксел|επιταχ|lis[23]d|^(bma|adxl|mma)\d"),
    ("mag", r"magnet|(?<!i)mag(?!n)|^magn$|compass|^[bmh]$|磁|지자기|магнит|^(ak|hmc|mmc|bmm)\d"),
)  # fmt: skip
# A file's name is free text, as in gravel.csv or b.csv, so only whole words of it count.
SENSOR_WORD = (
    r"(watch|raw|uncal|highg)?((total|linear|user|lin|earth)?acc(el?|elerometer|eleration)?"
    r"|gyro?(scope)?|gravity|magn?(etometer|etic)?)(data|raw)?|linear|orientation"
    r"|beschleunigung|gyroskop|ac+eler(ometro|ometre|acion|azione|acao)|[gh]iroscopio"
    r"|.*(加速度|陀螺|가속도|자이로).*|акселерометр|гироскоп"
)
TIME_WORDS = (
    r"time|stamp|epoch|elapsed|date|clock|yyyy|uptime|^ticks?$|^ts?$|zeit|datum|tiempo|fecha"
    r"|^hora|^temps|^heure|^tempo|^tijd|^czas|^cas$|^tid$|^aika$|^zaman|^waktu|时间|時間|時刻|日時"
    r"|시간|врем|hhmmss"
)
OWNER = r"(subject|user|person|participant|device|phone)(id|name)?|mac(address)?|uuid"
NOT_TIME = r"zone|delta|diff|interval|update|duration|^dt$"
COUNTER = (
    r"(packet|sample|frame|msg|row|(field)?header)?"
    r"(counter|count|cnt|index|idx|seq(uence)?|num(ber)?|no|nr|id)(num(ber)?|no|id)?"
    r"|packet|samples?|frames?|n|i|unnamed0|"
)
# Each set of three axes, in the order x, y, z. The anatomical ones have no order of their own.
AXES = (
    ("x", "y", "z"),
    ("0", "1", "2"),
    ("1", "2", "3"),
    ("roll", "pitch", "yaw"),
    ("r", "p", "y"),
    ("p", "q", "r"),
    ("alpha", "beta", "gamma"),
    ("v", "ml", "ap"),
    ("vertical", "mediolateral", "anteroposterior"),
    ("vertical", "lateral", "frontal"),
    ("vertical", "lateral", "sagittal"),
)
FILLERS = ("axis", "value", "values", "raw", "achse", "eje", "axe", "轴", "軸", "축", "ось")
BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]|\{([^}]*)\}")
WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\dA-Za-z_]+")


def _plain(name: str) -> str:
    """Without the accents of European alphabets."""
    if name.isascii():
        return name
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return unicodedata.normalize("NFC", bare)


def _with_unit(name: str) -> tuple[str, str | None]:
    """A name without the unit that ends it, as in acc_x_g, "Gyro X / rad/s" or AccelXMps2."""
    for cut in re.finditer(r"(?<=\w)[ _.,/]+(in )?|(?<=[a-zXYZ])(?=[A-Z][a-z])", name):
        if unit := canonical(name[cut.end() :]):
            return name[: cut.start()], unit
    return name, None


@lru_cache(maxsize=4096)
def parts(name: str) -> tuple[tuple[str, ...], str | None]:
    """The words of a column's name in lower case, and the unit that it states."""
    name = unicodedata.normalize("NFKC", name[:200])
    insides = ["".join(found) for found in BRACKETS.findall(name)]
    outside = re.sub(r"[(\[].*", "", BRACKETS.sub(" ", name)).strip()
    unit = next(filter(None, map(canonical, insides)), None)
    if insides and re.fullmatch(r"\W*(u?int|float|double|long|str(ing)?)?\d*\W*", outside):
        return (("",), unit) if unit else parts(insides[0])  # the name is in the brackets
    if not unit:
        outside, unit = _with_unit(outside)
    # Brackets hold an axis, or a remark such as an unknown unit.
    axes = [text for text in insides if re.fullmatch(r"(?i)[xyz0-3]|.*\b[xyz]\b.*", text)]
    return tuple(word.lower() for word in WORDS.findall(_plain(" ".join([outside, *axes])))), unit


def joined(name: str) -> str:
    return "".join(parts(name)[0])


@lru_cache(maxsize=4096)
def kind_of(name: str) -> str:
    """acc, linear, gravity, gyro, mag, other, or "" where the name does not say."""
    name = re.sub(r"[\W_]", "", name)
    return next((kind for kind, known in KINDS if name and re.search(known, name)), "")


def kind_of_file(stem: str) -> str:
    words = re.findall(r"[^\W\d_]+", _plain(stem).lower().replace("uncalibrated", ""))
    return kind_of("".join(word for word in words if re.fullmatch(SENSOR_WORD, word)))


def axis_of(words: Sequence[str], axes: Sequence[str] = AXES[0]) -> tuple[int, str] | None:
    """Which of three axes a name gives, and the rest of the name."""
    words = [word for word in words if word not in FILLERS]
    for i in reversed(range(len(words))):
        if words[i] in axes:
            return axes.index(words[i]), "".join(words[:i] + words[i + 1 :])
    found = re.fullmatch(r"(.*)([xyz])(\d*)|([xyz])(.+)", "".join(words))
    if found and axes == AXES[0]:
        return axes.index(found[2] or found[4]), found[5] or found[1] + found[3]
    return None


def time_unit(name: str) -> str | None:
    words, unit = parts(name)
    named = [unit, *(canonical(word) for word in words if word not in ("d", "h"))]
    found = next((unit for unit in named if unit in TIME_UNITS), None)
    return found or next((u for u in ("ms", "us", "ns") if joined(name) == f"time{u}"), None)


def is_time(name: str) -> bool:
    words, unit = parts(name)
    plain = "".join(words)
    only_unit = time_unit(name) in USUAL_TIME_UNITS and len(words) == 1 and not (unit and plain)
    return bool(re.search(TIME_WORDS, plain) or only_unit) and not re.search(NOT_TIME, plain)


def is_counter(name: str) -> bool:
    return bool(re.fullmatch(COUNTER, joined(name)))
