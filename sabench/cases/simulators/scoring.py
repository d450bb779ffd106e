"""The simulators of the leaderboard, on which nothing is tuned. The equations are textbook ones."""

import numpy as np

from sabench.cases.simulators.base import LogNormal, Normal, Simulator, Stochastic, runge_kutta
from sabench.inputs.distributions import LogUniform, Uniform
from sabench.support.types import Floats


class LakeTipping(Simulator):
    """Phosphorus in a lake after 20 years. Past a tipping point its sediment releases more (Carpenter)."""

    name = "lake_tipping"
    kind = "threshold in an ODE"
    half = "scoring"
    distributions = {
        "loading": Uniform(0.05, 0.35),
        "loss": Uniform(0.45, 0.75),
        "recycling": Uniform(0.7, 1.3),
        "half_saturation": Uniform(0.8, 1.2),
        "start": Uniform(0.1, 0.8),
    }

    def model(self, x: Floats) -> Floats:
        loading, loss, recycling, half, start = x.T

        def rate(phosphorus: Floats) -> Floats:
            saturation = np.square(np.square(phosphorus / half))
            return loading - loss * phosphorus + recycling * saturation / (1 + saturation)

        return runge_kutta(rate, start, 20, 25)


class InvasionFront(Simulator):
    """The density of an invading species after 20 years, on a travelling wave of Fisher's equation."""

    name = "invasion_front"
    kind = "moving front"
    half = "scoring"
    distributions = {
        "growth": Uniform(0.3, 1.2),
        "diffusion": LogUniform(1, 9),
        "distance": Uniform(40, 80),
        "delay": Uniform(0, 5),
        "capacity": Uniform(80, 120),
    }

    def model(self, x: Floats) -> Floats:
        growth, diffusion, distance, delay, capacity = x.T
        ahead = distance - 5 * np.sqrt(growth * diffusion / 6) * (20 - delay)
        return capacity / (1 + np.exp(ahead * np.sqrt(growth / (6 * diffusion)))) ** 2


class TunedDamper(Simulator):
    """The amplification of a structure that carries a tuned mass damper (Den Hartog). It has two peaks."""

    name = "tuned_damper"
    kind = "resonance"
    half = "scoring"
    distributions = {
        "frequency": Uniform(0.7, 1.3),
        "tuning": Uniform(0.8, 1.1),
        "mass_ratio": Uniform(0.03, 0.12),
        "damper_damping": Uniform(0.04, 0.15),
        "own_damping": Uniform(0.02, 0.05),
    }

    def model(self, x: Floats) -> Floats:
        frequency, tuning, mass_ratio, of_damper, own = x.T
        coupling = tuning**2 + 2j * of_damper * tuning * frequency
        reaction = mass_ratio * frequency**2 * coupling / (coupling - frequency**2)
        return 1 / np.abs(1 - frequency**2 + 2j * own * frequency - reaction)


class PumpingMisfit(Simulator):
    """The RMS misfit of Theis's drawdown, with a boundary's image well, to six readings of a pumping test."""

    name = "pumping_misfit"
    kind = "calibration misfit"
    half = "scoring"
    distributions = {
        "transmissivity": LogUniform(100, 400),
        "storativity": LogUniform(1e-4, 2e-3),
        "pumping": Uniform(800, 1200),
        "image_distance": Uniform(150, 1200),
    }

    def model(self, x: Floats) -> Floats:
        from scipy.special import exp1

        def drawdown(transmissivity: Floats, storativity: Floats, pumping: Floats, image: Floats) -> Floats:
            spread = storativity / (4 * transmissivity * np.geomspace(0.01, 3, 6)[:, None])
            return pumping / (4 * np.pi * transmissivity) * (exp1(50**2 * spread) + exp1(image**2 * spread))

        return np.sqrt(np.mean((drawdown(*x.T) - drawdown(*np.array([200, 4e-4, 1000, 500]))) ** 2, axis=0))


class Photosynthesis(Simulator):
    """A leaf's net uptake of CO₂: the least of three limiting rates, less respiration (Farquhar)."""

    name = "photosynthesis"
    kind = "minima and maxima"
    half = "scoring"
    distributions = {
        "carboxylation": Uniform(40, 110),
        "electron_transport": Uniform(90, 200),
        "export": Uniform(5, 10),
        "light": Uniform(300, 1800),
        "co2": Uniform(200, 450),
        "compensation": Uniform(35, 50),
        "respiration": Uniform(0.5, 1.5),
    }

    def model(self, x: Floats) -> Floats:
        carboxylation, most_electrons, export, light, co2, compensation, respiration = x.T
        electrons = 0.3 * light / np.hypot(1, 0.3 * light / most_electrons)
        by_enzyme = carboxylation * (co2 - compensation) / (co2 + 710)
        by_light = electrons * (co2 - compensation) / (4 * co2 + 8 * compensation)
        return np.minimum(np.minimum(by_enzyme, by_light), 3 * export) - respiration


class SlopeFailure(Simulator):
    """1 if the factor of safety of an infinite slope with seepage is below 1, else 0."""

    name = "slope_failure"
    kind = "failure indicator"
    half = "scoring"
    distributions = {
        "cohesion": LogNormal(8, 0.35),
        "friction_angle": Normal(32, 3),
        "slope": Uniform(22, 34),
        "depth": Uniform(1.5, 4),
        "saturation": Uniform(0, 1),
        "unit_weight": Uniform(17, 21),
    }

    def model(self, x: Floats) -> Floats:
        cohesion, friction, slope, depth, saturation, weight = x.T
        slope, friction = np.radians(slope), np.radians(friction)
        holding = cohesion + (weight - 9.81 * saturation) * depth * np.cos(slope) ** 2 * np.tan(friction)
        return 1.0 * (holding < weight * depth * np.sin(slope) * np.cos(slope))


class DrugPeak(Simulator):
    """The peak concentration of a drug taken every 12 hours, at steady state in one compartment."""

    name = "drug_peak"
    kind = "log-normal ratios"
    half = "scoring"
    distributions = {
        "absorbed": LogNormal(300, 0.25),
        "volume": LogNormal(50, 0.45),
        "clearance": LogNormal(4, 0.45),
        "absorption_hours": LogNormal(2, 0.5),
    }

    def model(self, x: Floats) -> Floats:
        absorbed, volume, clearance, hours = x.T
        elimination, hours = clearance / volume, np.minimum(hours, 12)
        return absorbed / (clearance * hours) * np.expm1(-elimination * hours) / np.expm1(-12 * elimination)


class DikeOverflow(Simulator):
    """The flow over a metre of dike, by Manning's depth in the river and the formula of a weir."""

    name = "dike_overflow"
    kind = "often zero"
    half = "scoring"
    distributions = {
        "discharge": LogUniform(500, 3000),
        "roughness": Uniform(0.025, 0.05),
        "river_width": Uniform(250, 350),
        "bed_slope": Uniform(5e-4, 1.5e-3),
        "crest": Uniform(2.6, 3.8),
        "weir_coefficient": Uniform(1.4, 1.8),
    }

    def model(self, x: Floats) -> Floats:
        discharge, roughness, width, slope, crest, coefficient = x.T
        depth = (discharge * roughness / (width * np.sqrt(slope))) ** 0.6
        return coefficient * np.maximum(depth - crest, 0) ** 1.5


class ResistorLadder(Simulator):
    """The resistance into a ladder of 24 resistors, of which the far ones hardly count."""

    name = "resistor_ladder"
    kind = "few of many inputs"
    half = "scoring"
    distributions = {
        f"{part}{i}": LogUniform(low, 10 * low)
        for i in range(1, 13)
        for part, low in (("series", 10), ("shunt", 100))
    }

    def model(self, x: Floats) -> Floats:
        conductance = np.zeros(len(x))
        for series, shunt in zip(x.T[-2::-2], x.T[::-2], strict=True):
            conductance = 1 / (series + 1 / (1 / shunt + conductance))
        return 1 / conductance


class BearingCapacity(Simulator):
    """The load that a strip footing bears (Vesić). More cohesion goes with less friction."""

    name = "bearing_capacity"
    kind = "dependent inputs"
    half = "scoring"
    distributions = {
        "cohesion": LogNormal(20, 0.35),
        "friction_angle": Uniform(20, 32),
        "unit_weight": Normal(18, 1),
        "width": Uniform(1, 3),
        "depth": Uniform(0.5, 2),
    }
    correlations = {(0, 1): -0.5, (1, 2): 0.3}

    def model(self, x: Floats) -> Floats:
        cohesion, friction, weight, width, depth = x.T
        tangent = np.tan(np.radians(friction))
        surcharge = np.exp(np.pi * tangent) * np.tan(np.radians(45 + friction / 2)) ** 2
        return cohesion * (surcharge - 1) / tangent + weight * (
            depth * surcharge + width * (surcharge + 1) * tangent
        )


class FishRecruits(Stochastic):
    """The recruits of a harvested fish stock by Ricker's curve, with 20% noise from the environment."""

    name = "fish_recruits"
    kind = "noise"
    half = "scoring"
    distributions = {
        "stock": Uniform(20, 300),
        "harvest": Uniform(0.1, 0.6),
        "productivity": Uniform(2, 5),
        "crowding": Uniform(0.005, 0.025),
    }

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        stock, harvest, productivity, crowding = x.T
        spawners = stock * (1 - harvest)
        return productivity * spawners * np.exp(0.2 * normal - crowding * spawners)


SCORING = (
    LakeTipping,
    InvasionFront,
    TunedDamper,
    PumpingMisfit,
    Photosynthesis,
    SlopeFailure,
    DrugPeak,
    DikeOverflow,
    ResistorLadder,
    BearingCapacity,
    FishRecruits,
)
