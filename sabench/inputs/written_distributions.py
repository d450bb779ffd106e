"""One entry of an inputs file as a frozen `scipy.stats` distribution."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import scipy  # It loads `scipy.stats` on first use, which takes most of a second.

from sabench.inputs.scipy_kinds import from_formulas
from sabench.inputs.tabulated import from_quantiles, quantile_table
from sabench.support.errors import FieldError, nearest_name, quoted, require_printable
from sabench.support.options import located, refuse_unknown
from sabench.support.types import Distribution, Floats

MAX_LEVELS = 1_000

# SciPy's own parameters for these are easy to misread: a width, an excluded end, an exponential.
_FRIENDLY: dict[str, tuple[tuple[str, ...], Callable[..., Distribution]]] = {
    "uniform": (("low", "high"), lambda low, high: scipy.stats.uniform(low, high - low)),
    "loguniform": (("low", "high"), lambda low, high: scipy.stats.loguniform(low, high)),
    "integer": (("low", "high"), lambda low, high: scipy.stats.randint(low, high + 1)),
    "normal": (("mean", "sd"), lambda mean, sd: scipy.stats.norm(mean, sd)),
    "lognormal": (("mu", "sigma"), lambda mu, sigma: scipy.stats.lognorm(sigma, scale=np.exp(mu))),
    "triangular": (
        ("low", "mode", "high"),
        lambda low, mode, high: scipy.stats.triang((mode - low) / (high - low), low, high - low),
    ),
}
# For SciPy's newer classes, the law of a file, and the attribute that holds each of its parameters.
_NEWER_CLASSES = {
    "Normal": ("normal", {"mean": "mu", "sd": "sigma"}),
    "StandardNormal": ("normal", {"mean": "mu", "sd": "sigma"}),
    "Uniform": ("uniform", {"low": "a", "high": "b"}),
    "Binomial": ("binom", {"n": "n", "p": "p"}),
}


def read_distribution(entry: Any) -> tuple[Distribution, tuple[str, ...]]:
    """The distribution, and the labels that its values 0, 1, ... stand for if they are text."""
    if isinstance(entry, int | float) and not isinstance(entry, bool):
        entry = {"values": [entry]}
    if not isinstance(entry, dict) or not entry:
        raise FieldError(
            f"write a distribution such as {{law: uniform, low: 0, high: 1}}, got {quoted(entry)}"
        )
    if "values" in entry:
        return _listed(entry)
    if "quantiles" in entry:
        return _tabulated(entry), ()
    if "law" not in entry:
        raise FieldError(f"needs 'law' or 'values', got {quoted(list(entry))}")
    with np.errstate(all="ignore"):
        distribution = _named(entry)
        if "truncate" in entry:
            with located("truncate"):
                distribution = _truncated(distribution, *_ends(entry["truncate"]))
    return distribution, ()


def written(distribution: Distribution, points: Floats) -> dict[str, Any]:
    """The entry that gives a frozen distribution back. One without a name gets a table through `points`."""
    family: Any = distribution.dist
    original = getattr(family, "original", None)
    if type(original).__module__.startswith("scipy.") and (kind := type(original).__name__) in _NEWER_CLASSES:
        law, attributes = _NEWER_CLASSES[kind]
        return {"law": law} | {key: float(getattr(original, name)) for key, name in attributes.items()}
    if hasattr(family, "xk"):
        values = family.xk + distribution.support()[0] - family.xk[0]
        return {"values": values[family.pk > 0].tolist(), "weights": family.pk[family.pk > 0].tolist()}
    if not isinstance(getattr(scipy.stats, str(family.name), None), family.__class__):
        if isinstance(family, scipy.stats.rv_discrete):
            low, high = distribution.ppf([1e-15, 1 - 1e-15])
            values = np.arange(low, high + 1)
            weights = distribution.pmf(values)
            return {"values": values[weights > 0].tolist(), "weights": weights[weights > 0].tolist()}
        quantiles, probabilities = quantile_table(distribution, points)
        return {"quantiles": quantiles.tolist(), "probabilities": probabilities.tolist()}
    keys = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"scale": 1} if isinstance(family, scipy.stats.rv_continuous) else {}
    given |= dict(zip(keys, distribution.args, strict=False)) | distribution.kwds
    if (
        family.name == "truncnorm" and np.isinf(ends := distribution.support()).any()
    ):  # A file has no infinity.
        truncate = [float(end) if np.isfinite(end) else None for end in ends]
        return {
            "law": "normal",
            "mean": float(given.get("loc", 0)),
            "sd": float(given["scale"]),
            "truncate": truncate,
        }
    return {"law": family.name} | {key: float(value) for key, value in given.items()}


def number(value: Any, what: str, *location: str | int) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
        given = "an empty value" if value is None else quoted(value)
        hint = ". Write decimals with a point" if isinstance(value, str) and "," in value else ""
        with suppress(ValueError):
            hint = (
                ". Leave out the quotes" if isinstance(value, str) and math.isfinite(float(value)) else hint
            )
        raise FieldError(f"{what} should be a finite number, got {given}{hint}", location)
    return value


def _named(entry: Mapping[str, Any]) -> Distribution:
    if entry["law"] is None or not str(entry["law"]).strip():
        raise FieldError(f"'law' is empty. Use {', '.join(_FRIENDLY)} or a name from scipy.stats", ("law",))
    name = str(entry["law"]).strip().lower().replace("log-", "log").replace("log_", "log")
    given = {key: value for key, value in entry.items() if key not in ("law", "truncate")}
    if name == "lognormal" and given.keys() & {"mean", "sd"}:
        given = _of_logarithm(given)
    family: Any = getattr(scipy.stats, name, None)
    if isinstance(family, scipy.stats.rv_continuous | scipy.stats.rv_discrete):
        required = tuple((family.shapes or "").replace(",", " ").split())
        valid = (
            (*required, "loc", "scale")
            if isinstance(family, scipy.stats.rv_continuous)
            else (*required, "loc")
        )
    elif name in _FRIENDLY:
        valid = ()
    else:
        known = [
            *_FRIENDLY,
            *(
                key
                for key, value in vars(scipy.stats).items()
                if isinstance(value, scipy.stats.rv_continuous | scipy.stats.rv_discrete)
            ),
        ]
        nearest = nearest_name("law", entry["law"], known)
        raise FieldError(f"{nearest} Use {', '.join(_FRIENDLY)} or a name from scipy.stats.", ("law",))
    friendly = name in _FRIENDLY and not (given and given.keys() <= set(valid))
    if friendly:
        valid = required = _FRIENDLY[name][0]
    for key in given:
        if key.isdigit():
            raise FieldError(f"a stray {key} after a comma. Write decimals with a point", (key,))
        if key in ("low", "high") and key not in valid:
            raise FieldError(f"{name} has no {key!r}. To bound it, write truncate: [low, high]", (key,))
    refuse_unknown(given, [*valid, "truncate"], f"parameter of {name}")
    values = {key: number(value, repr(key), key) for key, value in given.items()}
    if absent := [key for key in required if key not in values]:
        raise FieldError(f"{name} needs {' and '.join(map(repr, absent))}")
    if {"low", "high"} <= values.keys() and not values["low"] < values["high"]:
        raise FieldError("'low' must be below 'high'. For a constant, write {values: [c]}", ("high",))
    if name == "lognorm" and "loc" in values and "scale" not in values:
        raise FieldError(
            "the 'loc' of lognorm shifts the distribution, and is not the mean of the logarithm. "
            "Write {law: lognormal, mu: ..., sigma: ...}, or give 'scale' too",
            ("loc",),
        )
    distribution = _FRIENDLY[name][1](*(values[key] for key in required)) if friendly else family(**values)
    if np.isnan(distribution.support()).any() or not np.isfinite(distribution.median()):
        shown = ", ".join(f"{key} = {value:g}" for key, value in values.items())
        raise FieldError(f"{shown} is not a valid {name} distribution")
    return distribution


def _of_logarithm(given: Mapping[str, Any]) -> dict[str, float]:
    """A log-normal's `mu` and `sigma`, from the variable's own mean and standard deviation."""
    if given.keys() != {"mean", "sd"}:
        raise FieldError(
            "lognormal takes 'mean' and 'sd' of the variable itself, or 'mu' and 'sigma' of its logarithm, "
            f"got {', '.join(map(repr, given))}"
        )
    mean, sd = (number(given[key], repr(key), key) for key in ("mean", "sd"))
    if min(mean, sd) <= 0:
        raise FieldError(
            "'mean' and 'sd' are the variable's own, and so above 0. 'mu' and 'sigma' are its logarithm's"
        )
    variance = np.log1p(np.square(sd / mean))
    return {"mu": float(np.log(mean) - variance / 2), "sigma": float(np.sqrt(variance))}


def _ends(ends: Any) -> tuple[float, float]:
    if not isinstance(ends, list) or len(ends) != 2:
        raise FieldError(f"write truncate: [low, high], with null for an open end, got {quoted(ends)}")
    low = -math.inf if ends[0] in (None, "-inf", "-.inf") else number(ends[0], "the lower end")
    high = math.inf if ends[1] in (None, "inf", ".inf") else number(ends[1], "the upper end")
    if not low < high:
        raise FieldError("the lower end of 'truncate' must be below the upper one")
    return low, high


def _truncated(distribution: Distribution, low: float, high: float) -> Distribution:
    """The distribution given that it lies between `low` and `high`, both included."""
    discrete = isinstance(distribution.dist, scipy.stats.rv_discrete)
    low, high = max(low, distribution.support()[0]), min(high, distribution.support()[1])
    if discrete:
        if distribution.median() % 1:
            raise FieldError("a discrete distribution can be truncated only if its 'loc' is whole")
        low, high = np.ceil(low), np.floor(high)
    below = low - 1 if discrete else low
    # Far up the tail the distribution function rounds to 1, while the survival function keeps its digits.
    forward, back = (
        (distribution.sf, distribution.isf)
        if distribution.cdf(below) > 0.5
        else (distribution.cdf, distribution.ppf)
    )
    start = forward(below)
    mass = forward(high) - start
    if low > high or not abs(mass) > 1e-9 * start:
        raise FieldError("the distribution has next to no probability between the ends of 'truncate'")
    inside = (np.finfo(float).tiny, np.nextafter(1, 0))
    formulas = {
        "_cdf": lambda self, x: (forward(x) - start) / mass,
        "_ppf": lambda self, unit: np.clip(back(np.clip(start + unit * mass, *inside)), low, high),
        "_pmf" if discrete else "_pdf": lambda self, x: (
            (distribution.pmf if discrete else distribution.pdf)(x) / abs(mass)
        ),
    }
    return from_formulas(formulas, discrete, (low, high), f"truncated {distribution.dist.name}")


def _tabulated(entry: Mapping[str, Any]) -> Distribution:
    keys, columns = ["quantiles", "probabilities"], []
    refuse_unknown(entry, keys, "key beside 'quantiles'")
    for key in keys:
        if not isinstance(column := entry.get(key), list) or len(column) < 2:
            raise FieldError(f"{key!r} should be a list of two or more numbers")
        columns.append(
            np.array([number(one, "a value", key, i) for i, one in enumerate(column)], dtype=float)
        )
    return from_quantiles(*columns)


def _listed(entry: Mapping[str, Any]) -> tuple[Distribution, tuple[str, ...]]:
    refuse_unknown(entry, ["values", "weights"], "key beside 'values'")
    values = entry["values"]
    if not isinstance(values, list) or not 1 <= len(values) <= MAX_LEVELS:
        raise FieldError(f"'values' should be a list of 1 to {MAX_LEVELS:,} numbers or words", ("values",))
    with located("values"):
        labels = _labels(values) if any(isinstance(value, str | bool) for value in values) else ()
        levels = range(len(labels)) if labels else [number(v, "a value", i) for i, v in enumerate(values)]
        if len({label.casefold() for label in labels} or set(levels)) < len(values):
            raise FieldError("a value is listed twice. Use 'weights', and write decimals with a point")
    with located("weights"):
        shares = _shares(entry.get("weights", [1] * len(values)), len(values))
    return scipy.stats.rv_discrete(name="values", values=(np.array(levels, dtype=float), shares))(), labels


def _labels(values: list[Any]) -> tuple[str, ...]:
    for position, value in enumerate(values):
        if not isinstance(value, str):
            raise FieldError(
                "list only numbers or only words, with quotes around yes, no, on, off, true, false and null",
                (position,),
            )
        require_printable(value, "a value", position)
        if not value.strip()[:1].isalpha():
            advice = ". If it is a number, leave out the quotes" * bool(re.fullmatch(r"[-+.\deE]+", value))
            raise FieldError(
                f"{quoted(value)} must start with a letter, or a spreadsheet may change it{advice}",
                (position,),
            )
    return tuple(value.strip() for value in values)


def _shares(weights: Any, count: int) -> Floats:
    if not isinstance(weights, list) or len(weights) != count:
        raise FieldError(f"'weights' should be a list of {count} numbers, one for each value")
    shares = np.array([number(weight, "a weight", i) for i, weight in enumerate(weights)], dtype=float)
    if shares.min() <= 0:
        raise FieldError("every weight must be above 0")
    # If rounding left the sum short of 1, SciPy would map the top of the cube to the lowest value.
    return shares / shares.sum() * (1 + 1e-13)
