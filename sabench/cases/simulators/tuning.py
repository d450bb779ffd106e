"""The simulators on which a method may be tuned. The equations are textbook ones, and the ranges are ours."""

import numpy as np

from sabench.cases.simulators.base import LogNormal, Normal, Simulator, Stochastic, runge_kutta
from sabench.inputs.distributions import LogUniform, Uniform
from sabench.support.types import Floats


class Epidemic(Simulator):
    """The share of a population that an SIR epidemic has reached after 60 days."""

    name = "epidemic"
    kind = "threshold in an ODE"
    half = "tuning"
    distributions = {
        "contacts": Uniform(4, 12),
        "transmission": Uniform(0.02, 0.06),
        "infectious_days": Uniform(3, 8),
        "immune": Uniform(0, 0.4),
        "infected": LogUniform(1e-4, 1e-2),
    }

    def model(self, x: Floats) -> Floats:
        contacts, transmission, days, immune, infected = x.T
        spread, start = contacts * transmission, 1 - immune - infected

        def rate(recovered: Floats) -> Floats:
            # Kermack and McKendrick: the susceptible fall exponentially with the recovered.
            return (1 - immune - recovered - start * np.exp(-spread * days * recovered)) / days

        return 1 - immune - start * np.exp(-spread * days * runge_kutta(rate, np.zeros(len(x)), 60, 30))


class SoluteFront(Simulator):
    """The relative concentration at a well 100 m from a source after 10 years (Ogata and Banks)."""

    name = "solute_front"
    kind = "moving front"
    half = "tuning"
    distributions = {
        "conductivity": LogNormal(900, 0.5),
        "gradient": Uniform(0.004, 0.01),
        "porosity": Uniform(0.2, 0.4),
        "retardation": Uniform(1, 4),
        "dispersivity": LogUniform(0.5, 5),
    }

    def model(self, x: Floats) -> Floats:
        from scipy.special import erfc, erfcx

        conductivity, gradient, porosity, retardation, dispersivity = x.T
        travelled = 10 * conductivity * gradient / (porosity * retardation)
        width = 2 * np.sqrt(dispersivity * travelled)
        ahead = (100 - travelled) / width
        return (erfc(ahead) + np.exp(-(ahead**2)) * erfcx((100 + travelled) / width)) / 2


class ForcedOscillator(Simulator):
    """The steady amplitude of a damped mass on a spring under a harmonic force."""

    name = "forced_oscillator"
    kind = "resonance"
    half = "tuning"
    distributions = {
        "mass": Uniform(0.8, 1.2),
        "stiffness": Uniform(70, 130),
        "damping": Uniform(0.8, 2),
        "frequency": Uniform(7, 13),
        "force": Uniform(8, 12),
    }

    def model(self, x: Floats) -> Floats:
        mass, stiffness, damping, frequency, force = x.T
        return force / np.hypot(stiffness - mass * frequency**2, damping * frequency)


class GrowthMisfit(Simulator):
    """The RMS misfit of a logistic growth curve with a lag to ten observations."""

    name = "growth_misfit"
    kind = "calibration misfit"
    half = "tuning"
    distributions = {
        "rate": Uniform(0.3, 1.2),
        "capacity": Uniform(70, 130),
        "start": LogUniform(0.5, 8),
        "lag": Uniform(0, 3),
    }

    def model(self, x: Floats) -> Floats:
        def curve(rate: Floats, capacity: Floats, start: Floats, lag: Floats) -> Floats:
            elapsed = np.maximum(np.linspace(1.5, 15, 10)[:, None] - lag, 0)
            return capacity / (1 + (capacity / start - 1) * np.exp(-rate * elapsed))

        return np.sqrt(np.mean((curve(*x.T) - curve(*np.array([0.7, 100, 2, 1]))) ** 2, axis=0))


class ProjectDuration(Simulator):
    """The longest path through a network of eight tasks."""

    name = "project_duration"
    kind = "minima and maxima"
    half = "tuning"
    distributions = {
        "design": Uniform(4, 10),
        "permit": Uniform(5, 17),
        "order": Uniform(3, 15),
        "ground": Uniform(3, 8),
        "frame": Uniform(4, 9),
        "machines": Uniform(5, 14),
        "wiring": Uniform(2, 8),
        "trial": Uniform(2, 4),
    }

    def model(self, x: Floats) -> Floats:
        design, permit, order, ground, frame, machines, wiring, trial = x.T
        site_ready = np.maximum(design, permit) + ground
        delivered = design + order
        return np.maximum(np.maximum(site_ready, delivered) + frame + wiring, delivered + machines) + trial


class BeamFailure(Simulator):
    """1 if a cantilever under two loads yields at its root, else 0."""

    name = "beam_failure"
    kind = "failure indicator"
    half = "tuning"
    distributions = {
        "vertical_load": Normal(1000, 150),
        "lateral_load": Normal(500, 120),
        "strength": LogNormal(37_000, 0.08),
        "width": Uniform(2.3, 2.6),
        "height": Uniform(3.4, 3.9),
    }

    def model(self, x: Floats) -> Floats:
        vertical, lateral, strength, width, height = x.T
        return 1.0 * (600 * (vertical / height + lateral / width) / (width * height) > strength)


class WallHeatLoss(Simulator):
    """The heat flow through an insulated wall: a temperature difference over resistances in series."""

    name = "wall_heat_loss"
    kind = "log-normal ratios"
    half = "tuning"
    distributions = {
        "difference": LogNormal(15, 0.3),
        "inner_film": LogNormal(6, 0.5),
        "thickness": LogNormal(0.02, 0.6),
        "conductivity": LogNormal(0.06, 0.6),
        "outer_film": LogNormal(15, 0.6),
    }

    def model(self, x: Floats) -> Floats:
        difference, inner, thickness, conductivity, outer = x.T
        return difference / (1 / inner + thickness / conductivity + 1 / outer)


class StormRunoff(Simulator):
    """The runoff of a storm by the curve number method, less what a basin holds back."""

    name = "storm_runoff"
    kind = "often zero"
    half = "tuning"
    distributions = {
        "intensity": LogUniform(4, 25),
        "hours": Uniform(1, 8),
        "curve_number": Uniform(55, 92),
        "abstraction": Uniform(0.05, 0.3),
        "basin": Uniform(2, 15),
    }

    def model(self, x: Floats) -> Floats:
        intensity, hours, curve_number, abstraction, basin = x.T
        storage = 25_400 / curve_number - 254
        excess = np.maximum(intensity * hours - abstraction * storage, 0)
        return np.maximum(excess**2 / (excess + storage) - basin, 0)


class BasketOption(Simulator):
    """The payoff of a capped call on 20 assets, each with two thirds of the weight of the one before."""

    name = "basket_option"
    kind = "few of many inputs"
    half = "tuning"
    distributions = {f"price{i}": LogNormal(100, 0.3) for i in range(1, 21)}

    def model(self, x: Floats) -> Floats:
        weights = (2 / 3) ** np.arange(20)
        return np.clip(x @ (weights / weights.sum()) - 95, 0, 30)


class PipeFriction(Simulator):
    """The head that a pipe loses in a kilometre (Haaland). Wider pipes tend to carry more."""

    name = "pipe_friction"
    kind = "dependent inputs"
    half = "tuning"
    distributions = {
        "flow": Uniform(0.03, 0.1),
        "diameter": Uniform(0.2, 0.3),
        "roughness": LogUniform(2e-5, 2e-3),
        "viscosity": Uniform(0.8e-6, 1.6e-6),
    }
    correlations = {(0, 1): 0.7}

    def model(self, x: Floats) -> Floats:
        flow, diameter, roughness, viscosity = x.T
        speed = 4 * flow / (np.pi * diameter**2)
        friction = (
            1.8 * np.log10((roughness / diameter / 3.7) ** 1.11 + 6.9 * viscosity / (speed * diameter))
        ) ** -2
        return friction * 1000 / diameter * speed**2 / (2 * 9.81)


class QueueWait(Stochastic):
    """The mean wait in a queue with one server (Kingman), as a simulation with 15% noise would give it."""

    name = "queue_wait"
    kind = "noise"
    half = "tuning"
    distributions = {
        "arrival_rate": Uniform(0.4, 0.8),
        "service_time": Uniform(0.6, 1.05),
        "arrival_variation": Uniform(0.6, 1.4),
        "service_variation": Uniform(0.3, 1.3),
    }

    def outcome(self, x: Floats, normal: Floats) -> Floats:
        rate, service, of_arrivals, of_service = x.T
        load = rate * service
        return load / (1 - load) * (of_arrivals**2 + of_service**2) / 2 * service * np.exp(0.15 * normal)


TUNING = (
    Epidemic,
    SoluteFront,
    ForcedOscillator,
    GrowthMisfit,
    ProjectDuration,
    BeamFailure,
    WallHeatLoss,
    StormRunoff,
    BasketOption,
    PipeFriction,
    QueueWait,
)
