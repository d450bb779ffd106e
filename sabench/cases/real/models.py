"""A solar plant, the chemistry of sea water and the climate. The set-ups and all ranges are ours."""

from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from sabench.cases.real.base import RealModel
from sabench.cases.simulators.base import LogNormal, Normal
from sabench.inputs.distributions import Uniform
from sabench.support.types import Floats

_DAYS = range(8, 366, 15)


@cache
def _daylight_hours() -> dict[str, Floats]:
    """Return the weather and the sun's position on `_DAYS` of the typical year that pvlib ships."""
    from pvlib import iotools, irradiance, solarposition

    weather, site = iotools.read_tmy3(resources.files("pvlib") / "data/723170TYA.CSV", coerce_year=1990)
    weather.index -= np.timedelta64(30, "m")  # The file names each hour by its end.
    weather = weather[weather.index.dayofyear.isin(_DAYS)]
    sun = solarposition.get_solarposition(weather.index, site["latitude"], site["longitude"])
    hours = weather.join(sun).assign(dni_extra=irradiance.get_extra_radiation(weather.index))
    return {name: column.to_numpy() for name, column in hours[hours.apparent_elevation > 0].items()}


class SolarYield(RealModel):
    """The daily yield in kWh/kWp of rows of solar panels in Greensboro, North Carolina, by pvlib."""

    name = "solar_yield"
    package = "pvlib"
    distributions = {
        "tilt": Uniform(10, 40),  # Degrees, like the azimuth.
        "azimuth": Uniform(150, 210),
        "ground_cover": Uniform(0.3, 0.65),
        "albedo": Uniform(0.12, 0.3),
        "irradiance_factor": Normal(1, 0.025),
        "air_offset": Normal(0, 1),  # K
        "wind_factor": Uniform(0.5, 1),  # From the weather mast down to the panels.
        "angular_loss": Uniform(0.14, 0.2),
        "still_cooling": Uniform(20, 32),  # W/m²K
        "wind_cooling": Uniform(4, 9),  # W/m²K for each m/s.
        "power_per_kelvin": Uniform(-0.0045, -0.003),
        "dc_ac_ratio": Uniform(1.1, 1.6),
        "inverter_efficiency": Uniform(0.95, 0.985),
        "soiling": Uniform(1, 5),  # Losses in percent, from here on.
        "mismatch": Uniform(0.5, 2.5),
        "wiring": Uniform(1, 3),
        "lid": Uniform(0.5, 2.5),  # Light-induced degradation.
    }

    def simulate(self, given: dict[str, Floats]) -> Floats:
        from pvlib import iam, inverter, irradiance, pvsystem, shading, temperature

        hours, plant = _daylight_hours(), {name: values[:, None] for name, values in given.items()}
        tilt, azimuth, cover = plant["tilt"], plant["azimuth"], plant["ground_cover"]
        sun = hours["apparent_zenith"], hours["azimuth"]
        dni, ghi, dhi = (hours[part] * plant["irradiance_factor"] for part in ("dni", "ghi", "dhi"))
        light = irradiance.get_total_irradiance(
            tilt, azimuth, *sun, dni, ghi, dhi, hours["dni_extra"], albedo=plant["albedo"], model="haydavies"
        )
        shaded = shading.shaded_fraction1d(*sun, azimuth - 90, tilt, collector_width=cover, pitch=1)
        hidden_sky = shading.sky_diffuse_passias(shading.masking_angle_passias(tilt, cover))
        beam = light["poa_direct"] * (1 - shaded)
        diffuse = light["poa_sky_diffuse"] * (1 - hidden_sky) + light["poa_ground_diffuse"]
        air, wind = hours["temp_air"] + plant["air_offset"], hours["wind_speed"] * plant["wind_factor"]
        cells = temperature.faiman(beam + diffuse, air, wind, plant["still_cooling"], plant["wind_cooling"])
        passed = iam.martin_ruiz(irradiance.aoi(tilt, azimuth, *sun), plant["angular_loss"])
        power = pvsystem.pvwatts_dc(beam * passed + diffuse, cells, 1, plant["power_per_kelvin"])
        losses = {name: plant[name] for name in ("soiling", "mismatch", "wiring", "lid")}
        power = power * (1 - pvsystem.pvwatts_losses(shading=0, availability=0, **losses) / 100)
        efficiency = plant["inverter_efficiency"]
        delivered = inverter.pvwatts(power, 1 / plant["dc_ac_ratio"] / efficiency, efficiency)
        return delivered.sum(axis=1) / len(_DAYS)


class AragoniteSaturation(RealModel):
    """The saturation state of aragonite in water that wells up onto a shelf, by PyCO2SYS."""

    name = "aragonite_saturation"
    package = "PyCO2SYS"
    distributions = {
        "alkalinity": Normal(2260, 12),  # µmol/kg, like the carbon and the nutrients.
        "carbon": Normal(2170, 20),
        "temperature": Uniform(7, 13),  # °C
        "salinity": Uniform(32.5, 34.2),
        "pressure": Uniform(20, 200),  # dbar
        "total_phosphate": Uniform(1, 3),
        "total_silicate": Uniform(15, 55),
        "total_ammonia": Uniform(0, 3),
        "borate_factor": Normal(1, 0.02),
        # Errors of the constants' pK, with the standard uncertainties that PyCO2SYS proposes.
        "pk_carbonic_1": Normal(0, 0.0075),
        "pk_carbonic_2": Normal(0, 0.015),
        "pk_borate": Normal(0, 0.01),
        "pk_water": Normal(0, 0.01),
        "pk_aragonite": Normal(0, 0.02),
    }

    def simulate(self, given: dict[str, Floats]) -> Floats:
        import PyCO2SYS

        water = {name: given[name] for name in ("temperature", "salinity", "pressure")}
        water |= {name: values for name, values in given.items() if name.startswith("total_")}
        usual = PyCO2SYS.sys(**water)
        water["total_borate"] = usual["total_borate"] * given["borate_factor"]
        for name in ("carbonic_1", "carbonic_2", "borate", "water", "aragonite"):
            water[f"k_{name}"] = usual[f"k_{name}"] * 10 ** -given[f"pk_{name}"]
        solved = PyCO2SYS.sys(
            given["alkalinity"], given["carbon"], par1_type=1, par2_type=2, opt_buffers_mode=0, **water
        )
        return solved["saturation_aragonite"]


class Warming(RealModel):
    """The warming in K from 1850 to 2100 under emissions that peak and fall, by FaIR."""

    name = "warming"
    package = "fair"
    distributions = {
        "co2_2050": Uniform(20, 45),  # Gt a year.
        "co2_2100": Uniform(-5, 20),
        "ch4_2100": Uniform(120, 350),  # Mt a year, like the sulfur dioxide.
        "so2_2100": Uniform(10, 40),
        "co2_forcing": Normal(1, 0.07),  # These four are factors on FaIR's defaults.
        "ch4_forcing": Normal(1, 0.12),
        "aerosol_radiation": Uniform(0.3, 1.7),
        "aerosol_cloud": Uniform(0.3, 1.7),
        "iirf_0": Uniform(25, 33),  # How long CO₂ stays in the air, and how uptake and warming prolong that.
        "iirf_uptake": Uniform(0.004, 0.013),
        "iirf_temperature": Uniform(2, 6),
        "capacity_1": Uniform(3, 6),  # W yr/m²K, of three layers from the surface down.
        "capacity_2": Uniform(10, 30),
        "capacity_3": Uniform(50, 150),
        "transfer_1": LogNormal(1.3, 0.25),  # W/m²K. The first is the climate's feedback.
        "transfer_2": Uniform(1.5, 3.5),
        "transfer_3": Uniform(0.6, 1.4),
        "deep_efficacy": Uniform(1, 1.5),
    }

    def simulate(self, given: dict[str, Floats]) -> Floats:
        climate = self.prepared(given)
        # FaIR's own step does the same through xarray, at several milliseconds a run.
        climate._make_ebms = lambda: _make_energy_balances(climate)
        climate.run(progress=False)
        return climate.temperature.data[-1, 0, :, 0]

    def prepared(self, given: dict[str, Floats], step: int = 5) -> Any:
        """Return a FaIR model that is ready to run in steps of so many years, with a config for each run."""
        from fair import FAIR
        from fair.io import read_properties

        # The emissions in 1850, 1950, 1980, 2020, 2050 and 2100. The past is in round numbers.
        paths: dict[str, tuple[float | Floats, ...]] = {
            "CO2": (3, 12, 24, 40, given["co2_2050"], given["co2_2100"]),
            "CH4": (25, 140, 270, 370, 350, given["ch4_2100"]),
            "N2O": (0.5, 3, 7, 11, 11, 9),
            "Sulfur": (4, 60, 135, 80, 50, given["so2_2100"]),
        }
        aerosols = ["Aerosol-radiation interactions", "Aerosol-cloud interactions"]
        species, properties = read_properties(species=[*paths, *aerosols])
        properties["CO2"]["input_mode"] = "emissions"
        climate = FAIR()
        climate.define_time(1850, 2100, step)
        climate.define_scenarios(["ours"])
        climate.define_configs(list(range(len(given["co2_2050"]))))
        climate.define_species(species, properties)
        climate.allocate()
        climate.fill_species_configs()
        years = (1850, 1950, 1980, 2020, 2050, 2100)
        weights = np.transpose([np.interp(climate.timepoints, years, one) for one in np.eye(len(years))])
        for specie, path in paths.items():
            knots = np.reshape(np.broadcast_arrays(*path), (len(years), -1))
            climate.emissions.loc[:, "ours", :, specie] = weights @ knots
        gases, ocean = climate.species_configs, climate.climate_configs
        gases["forcing_scale"].loc[:, "CO2"] = given["co2_forcing"]
        gases["forcing_scale"].loc[:, "CH4"] = given["ch4_forcing"]
        gases["erfari_radiative_efficiency"].data *= given["aerosol_radiation"][:, None]
        gases["aci_scale"].data *= given["aerosol_cloud"]
        for name in ("iirf_0", "iirf_uptake", "iirf_temperature"):
            gases[name].loc[:, "CO2"] = given[name]
        for name in ("capacity", "transfer"):
            ocean[f"ocean_heat_{name}"][:] = np.transpose([given[f"{name}_{layer}"] for layer in (1, 2, 3)])
        ocean["deep_ocean_efficacy"][:] = given["deep_efficacy"]
        ocean["gamma_autocorrelation"][:] = 2 * step  # FaIR's default of 2 is for steps of a year.
        climate.concentration[0, 0] = gases["baseline_concentration"].data
        for name in ("forcing", "temperature", "cumulative_emissions", "airborne_emissions"):
            getattr(climate, name)[0] = 0
        return climate


def _make_energy_balances(climate: Any) -> None:
    """Give a FaIR model the matrices of its own `EnergyBalanceModel` for each config, without noise."""
    from fair.energy_balance_model import EnergyBalanceModel
    from xarray import DataArray

    names = ("ocean_heat_capacity", "ocean_heat_transfer", "deep_ocean_efficacy", "gamma_autocorrelation")
    balances = [
        EnergyBalanceModel(
            **dict(zip(names, values, strict=True)),
            timestep=climate.timestep,
            n_timesteps=len(climate.timebounds),
        )
        for values in zip(*(climate.climate_configs[name].data for name in names), strict=True)
    ]
    climate.ebms = {
        name: DataArray(np.stack([getattr(balance, name) for balance in balances], axis))
        for name, axis in (("eb_matrix_d", 0), ("forcing_vector_d", 0), ("stochastic_d", 1))
    }


REAL = (SolarYield, AragoniteSaturation, Warming)
