"""Simulators of 25 to 100 independent inputs. The equations are textbook ones, and the ranges are ours.

Each kind has two models. The one whose name has the smaller SHA-256 digest is for tuning.
"""

import numpy as np

from sabench.cases.simulators.base import LogNormal, Normal, Simulator, numbered
from sabench.inputs.distributions import LogUniform, Uniform
from sabench.support.types import Floats


class Wide(Simulator):
    suite = "wide"


class ReactionNetwork(Wide):
    """The yield of a stirred tank with 12 reversible first-order steps in a row, and a side reaction at each.

    The rates are in units of the residence time. Two of the steps are slow.
    """

    name = "reaction_network"
    kind = "a few strong inputs"
    half = "scoring"
    distributions = (
        numbered(12, forward=LogUniform(100, 400), backward=LogUniform(10, 40), side=LogUniform(0.5, 2))
        | {"forward4": LogUniform(2, 20), "forward9": LogUniform(5, 50)}
        | {"side4": LogUniform(1, 8)}
    )

    def model(self, x: Floats) -> Floats:
        forward, backward, side = np.split(x.T, 3)
        # From the product back to the feed: `drain` is the rate at which a species is lost for good.
        drain, product_per_species = np.ones((2, len(x)))
        for step in reversed(range(12)):
            ratio = forward[step] / (backward[step] + drain)
            drain = 1 + side[step] + ratio * drain
            product_per_species = product_per_species * ratio
        return product_per_species / drain


class CoolingFin(Wide):
    """The temperature of a chip that is cooled by a fin of 40 segments, each with its own properties.

    The fin is 20 mm wide and 2 mm thick, and a segment is 2.5 mm long. The tip gives off no heat.
    """

    name = "cooling_fin"
    kind = "a few strong inputs"
    half = "tuning"
    distributions = numbered(40, conductivity=LogUniform(60, 240), film=LogUniform(20, 200)) | {
        "power": Uniform(3, 5),
        "contact_resistance": LogUniform(1, 6),
        "air_temperature": Uniform(20, 35),
    }

    def model(self, x: Floats) -> Floats:
        conductivities, films = np.split(x.T[:-3], 2)
        power, contact, air = x.T[-3:]
        length, section, perimeter = 0.0025, 4e-5, 0.044
        to_air = np.zeros(len(x))  # The conductance of all that lies beyond.
        for conductivity, film in zip(conductivities[::-1], films[::-1], strict=True):
            to_air = 1 / (length / section / conductivity + 1 / (perimeter * length * film + to_air))
        return air + power * (contact + 1 / to_air)


class TrussDeflection(Wide):
    """The sag at the middle of a Warren truss with 39 bars and 9 loads, in mm, by virtual work.

    Its ten panels are 4 m long and 2 m high. Areas are in cm², and the loads on the lower joints in kN.
    """

    name = "truss_deflection"
    kind = "slowly falling importance"
    half = "tuning"
    distributions = (
        numbered(10, lower_area=LogNormal(100, 0.25))
        | numbered(9, upper_area=LogNormal(100, 0.25))
        | numbered(10, rising_area=LogNormal(15, 0.25), falling_area=LogNormal(15, 0.25))
        | numbered(9, load=LogNormal(40, 0.15))
    )

    def model(self, x: Floats) -> Floats:
        panel, height, stiffness_per_area = 4.0, 2.0, 21_000.0
        diagonal = np.hypot(panel / 2, height)
        # The moments at the 11 lower joints under a unit load on each inner one give every bar's force.
        joint, loaded = np.arange(11)[:, None], np.arange(1, 10)
        moments = panel * np.minimum(joint, loaded) * (10 - np.maximum(joint, loaded)) / 10
        of_shear = np.diff(moments, axis=0) / panel * diagonal / height
        forces = np.vstack(
            [(moments[:-1] + moments[1:]) / 2 / height, -moments[1:-1] / height, -of_shear, of_shear]
        )
        lengths = np.repeat([panel, diagonal], [19, 20])
        areas, loads = np.split(x.T, [39])
        return 1000 * (forces[:, 4] * lengths / stiffness_per_area) @ (forces @ loads / areas)


class RiverOxygen(Wide):
    """The oxygen deficit of a river below 25 reaches, each with a discharge of waste (Streeter and Phelps).

    The water takes a quarter of a day for a reach. Rates are per day, and loads in mg/l.
    """

    name = "river_oxygen"
    kind = "slowly falling importance"
    half = "scoring"
    distributions = numbered(
        25, load=LogUniform(0.4, 2), decay=Uniform(0.15, 0.45), reaeration=LogUniform(0.5, 1.5)
    )

    def model(self, x: Floats) -> Floats:
        demand, deficit = np.zeros((2, len(x)))
        for load, decay, reaeration in zip(*np.split(x.T, 3), strict=True):
            demand = demand + load
            of_demand, of_deficit = np.exp(-decay / 4), np.exp(-reaeration / 4)
            deficit = deficit * of_deficit + demand * decay * (of_demand - of_deficit) / (reaeration - decay)
            demand = demand * of_demand
        return deficit


class LayeredSeepage(Wide):
    """The days that water takes through 30 layers of soil with a porosity of 0.3, under a head of 5 m."""

    name = "layered_seepage"
    kind = "many equal inputs"
    half = "tuning"
    distributions = numbered(30, thickness=Uniform(0.2, 0.8), conductivity=LogUniform(0.01, 0.1))

    def model(self, x: Floats) -> Floats:
        thickness, conductivity = np.split(x.T, 2)
        flux = 5 / np.sum(thickness / conductivity, axis=0)
        return 0.3 * thickness.sum(axis=0) / flux


class PipeNetwork(Wide):
    """The flow under a head of 30 m through 25 loops in a row, each of two 200 m pipes (Darcy-Weisbach)."""

    name = "pipe_network"
    kind = "many equal inputs"
    half = "scoring"
    distributions = numbered(50, diameter=Uniform(0.17, 0.23), friction=LogUniform(0.012, 0.045))

    def model(self, x: Floats) -> Floats:
        diameter, friction = np.split(x.T, 2)
        # A pipe's flow is its conveyance times the root of the head that it loses.
        conveyance = np.pi / 4 * diameter**2 * np.sqrt(2 * 9.81 / 200 * diameter / friction)
        return np.sqrt(30 / np.sum(1 / (conveyance[::2] + conveyance[1::2]) ** 2, axis=0))


class OpticalFilter(Wide):
    """The share of light at 552 nm that passes a band-pass filter of 15 layers on glass, made for 550 nm.

    Two mirrors of quarter-wave layers enclose a half-wave cavity. A thickness is relative to its design.
    """

    name = "optical_filter"
    kind = "strong interactions"
    half = "scoring"
    distributions = numbered(15, thickness=Normal(1, 0.015), index_error=Normal(0, 0.015))

    def model(self, x: Floats) -> Floats:
        thickness, error = np.split(x.T, 2)
        glass = 1.52
        electric, magnetic = np.ones(len(x), complex), np.full(len(x), glass, complex)
        for layer in reversed(range(15)):
            designed, quarter_waves = (2.1, 1.46)[layer % 2], 2 if layer == 7 else 1
            index = designed + error[layer]
            phase = np.pi / 2 * 550 / 552 * quarter_waves / designed * index * thickness[layer]
            cosine, sine = np.cos(phase), np.sin(phase)
            electric, magnetic = (
                cosine * electric + 1j * (sine / index) * magnetic,
                cosine * magnetic + 1j * (sine * index) * electric,
            )
        return 4 * glass / np.abs(electric + magnetic) ** 2


class RotorUnbalance(Wide):
    """The force on a bearing of a rigid rotor at 300 rad/s, whose 20 discs are each off centre at some angle.

    The discs are evenly spaced between the two bearings. The first has 20 kg, and each has a fifth less than
    the one before. Offsets are in mm.
    """

    name = "rotor_unbalance"
    kind = "strong interactions"
    half = "tuning"
    distributions = numbered(20, offset=Uniform(0, 0.1), angle=Uniform(-2.5, 2.5))

    def model(self, x: Floats) -> Floats:
        offset, angle = np.split(x.T, 2)
        masses, levers = 20 * 0.8 ** np.arange(20), 1 - np.arange(1, 21) / 21
        weights = 300**2 / 1000 * masses * levers
        return np.hypot(weights @ (offset * np.cos(angle)), weights @ (offset * np.sin(angle)))


class FoodChain(Wide):
    """The steady concentration of a pollutant in the last of six species, each of which eats the one before.

    Each is a compartment that also takes the pollutant up from the water, and loses it by excretion and by
    growth. The first feeds on particles that hold 1,000 times the concentration of the water.
    """

    name = "food_chain"
    kind = "a skewed output"
    half = "scoring"
    distributions = numbered(
        6,
        uptake=LogUniform(5, 50),
        feeding=LogUniform(0.02, 0.045),
        excretion=LogUniform(0.007, 0.02),
        growth=LogUniform(0.002, 0.01),
    ) | {"water": LogUniform(0.5, 2)}

    def model(self, x: Floats) -> Floats:
        over_water = np.full(len(x), 1000.0)
        for uptake, feeding, excretion, growth in zip(*np.split(x.T[:-1], 4), strict=True):
            over_water = (uptake + feeding * over_water) / (excretion + growth)
        return over_water * x[:, -1]


class BarrierRelease(Wide):
    """The share of a decaying solute that crosses 16 layers of rock by steady advection and dispersion.

    The layers thin from 10 m by a tenth each, and none feels the one after it. The half-life is 500 years.
    """

    name = "barrier_release"
    kind = "a skewed output"
    half = "tuning"
    distributions = numbered(
        16, velocity=LogUniform(0.1, 0.6), retardation=LogUniform(3, 20), dispersivity=LogUniform(0.3, 3)
    )

    def model(self, x: Floats) -> Floats:
        velocity, retardation, dispersivity = np.split(x.T, 3)
        decay_per_metre = np.log(2) / 500 * retardation / velocity
        attenuation = 2 * decay_per_metre / (1 + np.sqrt(1 + 4 * dispersivity * decay_per_metre))
        return np.exp(-(10 * 0.9 ** np.arange(16)) @ attenuation)


class BuildingSchedule(Wide):
    """The days until five trades have finished ten floors. Each waits for the trade before it on a floor."""

    name = "building_schedule"
    kind = "minima and maxima"
    half = "scoring"
    distributions = numbered(
        10,
        frame=LogNormal(5, 0.3),
        walls=LogNormal(6, 0.4),
        services=LogNormal(4, 0.3),
        plaster=LogNormal(6, 0.4),
        paint=LogNormal(3, 0.3),
    )

    def model(self, x: Floats) -> Floats:
        finished = np.zeros((11, len(x)))  # By floor, after a ground that is ready from the start.
        for trade in np.split(x.T, 5):
            for floor, days in enumerate(trade, 1):
                finished[floor] = np.maximum(finished[floor], finished[floor - 1]) + days
        return finished[-1]


class ReservoirStorage(Wide):
    """The storage that meets the demand of 36 months with seasonal inflows, by the sequent peak method."""

    name = "reservoir_storage"
    kind = "minima and maxima"
    half = "tuning"
    distributions = numbered(36, inflow=LogNormal(100, 0.35), demand=Uniform(70, 110))

    def model(self, x: Floats) -> Floats:
        drawn, deepest = np.zeros((2, len(x)))
        for month, (inflow, demand) in enumerate(zip(*np.split(x.T, 2), strict=True)):
            drawn = np.maximum(drawn + demand - inflow * (1 + 0.6 * np.cos(np.pi * month / 6)), 0)
            deepest = np.maximum(deepest, drawn)
        return deepest


WIDE = (
    ReactionNetwork,
    CoolingFin,
    TrussDeflection,
    RiverOxygen,
    LayeredSeepage,
    PipeNetwork,
    OpticalFilter,
    RotorUnbalance,
    FoodChain,
    BarrierRelease,
    BuildingSchedule,
    ReservoirStorage,
)
