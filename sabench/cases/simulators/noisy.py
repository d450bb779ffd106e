"""Stochastic simulators of 6 to 24 independent inputs. The equations are textbook ones, and the ranges ours.

Each kind has two models. The one whose name has the smaller SHA-256 digest is for tuning.
"""

import numpy as np

from sabench.cases.simulators.base import Stochastic, numbered
from sabench.inputs.distributions import LogUniform, Uniform
from sabench.support.types import Floats


class Noisy(Stochastic):
    """The noise belongs to no input: S1 and ST are those of the mean response, over the whole variance."""

    suite = "noisy"


class EnzymeAssay(Noisy):
    """The measured rate of an enzyme under a competitive inhibitor (Michaelis and Menten)."""

    name = "enzyme_assay"
    kind = "weak constant noise"
    half = "scoring"
    distributions = {
        "turnover": Uniform(60, 140),
        "enzyme": Uniform(0.8, 1.2),
        "substrate": LogUniform(1, 20),
        "michaelis_constant": LogUniform(2, 8),
        "inhibitor": Uniform(0, 4),
        "inhibition_constant": LogUniform(1, 5),
    }

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        turnover, enzyme, substrate, michaelis, inhibitor, inhibition = x.T
        rate = turnover * enzyme * substrate / (substrate + michaelis * (1 + inhibitor / inhibition))
        return rate + 6 * normal


class HeatExchanger(Noisy):
    """The measured outlet temperature of the cold stream in a counterflow heat exchanger."""

    name = "heat_exchanger"
    kind = "weak constant noise"
    half = "tuning"
    distributions = {
        "hot_inlet": Uniform(70, 90),
        "cold_inlet": Uniform(10, 20),
        "hot_capacity_rate": LogUniform(2000, 8000),
        "cold_capacity_rate": LogUniform(2000, 8000),
        "hot_film": LogUniform(1000, 5000),
        "cold_film": LogUniform(1000, 5000),
        "fouling": Uniform(0, 6e-4),
        "area": Uniform(6, 8),
    }

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        from scipy.special import exprel

        hot, cold, hot_rate, cold_rate, hot_film, cold_film, fouling, area = x.T
        units = area / (1 / hot_film + 1 / cold_film + fouling) / cold_rate
        # This form of the effectiveness also holds where the two capacity rates are equal.
        gain = units * exprel(units * (1 - cold_rate / hot_rate))
        return cold + (hot - cold) * gain / (1 + gain) + 3.5 * normal


class GammaCounts(Noisy):
    """The counts of a detector behind five shields, with Poisson's noise in its normal approximation."""

    name = "gamma_counts"
    kind = "noise that grows with the mean"
    half = "scoring"
    distributions = {
        "strength": Uniform(270, 330),
        "distance": Uniform(0.92, 1.08),
        "background": Uniform(10, 20),
    } | numbered(5, attenuation=Uniform(0.14, 0.26), thickness=Uniform(0.7, 1.3))

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        strength, distance, background = x.T[:3]
        attenuation, thickness = np.split(x.T[3:], 2)
        depth = np.array([3, 2, 1.5, 1, 0.5]) @ (attenuation * thickness)
        expected = background + strength / distance**2 * np.exp(-depth)
        return expected + np.sqrt(expected) * normal


class StackPlumes(Noisy):
    """The concentration on the ground 1 km downwind of four stacks, with log-normal noise from turbulence.

    The plumes are Gaussian, and the stacks stand 60 m apart across the mean wind.
    """

    name = "stack_plumes"
    kind = "noise that grows with the mean"
    half = "tuning"
    distributions = {
        "wind_speed": Uniform(3, 7),
        "wind_angle": Uniform(-0.15, 0.15),
        "lateral_spread": Uniform(70, 130),
        "vertical_spread": Uniform(35, 70),
    } | numbered(4, emission=Uniform(5, 25), height=Uniform(30, 80))

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        speed, angle, lateral, vertical = x.T[:4]
        emission, height = np.split(x.T[4:], 2)
        aside = 60 * np.arange(-1, 3)[:, None] + 1000 * angle
        plumes = emission * np.exp(-((aside / lateral) ** 2 + (height / vertical) ** 2) / 2)
        return 1e6 * plumes.sum(axis=0) / (np.pi * speed * lateral * vertical) * np.exp(0.25 * normal)


class InsuranceClaims(Noisy):
    """A year's claims in eight lines of business: a compound Poisson sum in its normal approximation.

    A line's claims are 0.7 times as large as those of the one before. Their variation moves only the noise.
    """

    name = "insurance_claims"
    kind = "strong noise with inputs of its own"
    half = "scoring"
    distributions = numbered(8, frequency=Uniform(10, 30), size=Uniform(0.6, 1.4), variation=Uniform(0.2, 2))

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        frequency, relative_size, variation = np.split(x.T, 3)
        size = relative_size * 0.7 ** np.arange(8)[:, None]
        variance = np.sum(frequency * size**2 * (1 + variation**2), axis=0)
        return np.sum(frequency * size, axis=0) + np.sqrt(variance) * normal


class KilnTemperature(Noisy):
    """The temperature of a part after an hour in each of six zones of a kiln (Ornstein and Uhlenbeck).

    It starts at 20 °C and relaxes to each zone's temperature. A zone's draughts move only the noise.
    """

    name = "kiln_temperature"
    kind = "strong noise with inputs of its own"
    half = "tuning"
    distributions = numbered(6, zone=Uniform(170, 230), rate=LogUniform(0.3, 1.2), draught=LogUniform(3, 20))

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        mean, variance = np.full(len(x), 20.0), np.zeros(len(x))
        for zone, rate, draught in zip(*np.split(x.T, 3), strict=True):
            kept = np.exp(-rate)
            mean = zone + (mean - zone) * kept
            variance = variance * kept**2 + draught**2 * (1 - kept**2) / (2 * rate)
        return mean + np.sqrt(variance) * normal


NOISY = (EnzymeAssay, HeatExchanger, GammaCounts, StackPlumes, InsuranceClaims, KilnTemperature)
