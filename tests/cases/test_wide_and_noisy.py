"""The suites `wide` and `noisy`: each model against a second solution, and the references against both."""

import hashlib
from itertools import combinations, product

import numpy as np
import pytest
import simulator_references
from scipy import integrate, linalg

import sabench
from sabench.cases.moments import moment_reference
from sabench.cases.simulators.noisy import NOISY
from sabench.cases.simulators.scoring import SCORING, FishRecruits
from sabench.cases.simulators.tuning import TUNING, QueueWait
from sabench.cases.simulators.wide import WIDE

from helpers import assert_mean

KINDS = {kind.name: kind for kind in (*WIDE, *NOISY)}


def points(case, rows, seed=0):
    return case.inputs.transform(np.random.default_rng(seed).random((rows, len(case.inputs))))


def test_the_halves_follow_their_rule():
    for kind in {one.kind for one in KINDS.values()}:
        pair = [one for one in KINDS.values() if one.kind == kind]
        pair.sort(key=lambda one: hashlib.sha256(one.name.encode()).digest())
        assert [one.half for one in pair] == ["tuning", "scoring"]
    assert {one.half for one in TUNING} == {"tuning"}
    assert {one.half for one in SCORING} == {"scoring"}


@pytest.mark.parametrize("name", KINDS)
def test_a_case_keeps_the_promises_of_its_suite(name):
    case = sabench.case(name)
    reference = case.reference
    assert case.inputs.independent
    for index in {"S1", "ST", "ST_with_noise"} & set(reference.known):
        assert reference.standard_errors[index].max() < 0.0005
    if KINDS[name].suite == "wide":
        assert 25 <= len(case.inputs) <= 100
    else:
        assert 5 <= len(case.inputs) <= 25
        assert 0.05 < reference["noise_share"] < 0.5


# Each function below solves its model for one point in another way than the case does.


def reaction_network(x):
    """The balances of the 13 species as one linear system."""
    balance = np.eye(13)
    for i, (forward, backward, side) in enumerate(x.reshape(3, -1).T):
        balance[i : i + 2, i : i + 2] += [[forward + side, -backward], [-forward, backward]]
    return np.linalg.solve(balance, np.eye(13)[0])[-1]


def cooling_fin(x):
    """The heat balances of the base and the 40 segments."""
    conductivities, films = x[:80].reshape(2, -1)
    power, contact, air = x[80:]
    balance = np.diag([0, *(films * 2 * (0.02 + 0.002) * 0.0025)])
    for i, conductivity in enumerate(conductivities):
        balance[i : i + 2, i : i + 2] += conductivity * 0.02 * 0.002 / 0.0025 * np.array([[1, -1], [-1, 1]])
    return air + power * contact + np.linalg.solve(balance, power * np.eye(41)[0])[0]


def truss_deflection(x):
    """The direct stiffness method, in newtons and metres, with a modulus of 210 GPa."""
    joints = np.array([(4 * i, 0) for i in range(11)] + [(4 * i + 2, 2) for i in range(10)])
    bars = [(i, i + 1) for i in (*range(10), *range(11, 20))]
    bars += [(i, i + 11) for i in range(10)] + [(i + 11, i + 1) for i in range(10)]
    stiffness, loads = np.zeros((42, 42)), np.zeros((21, 2))
    for (start, end), area in zip(bars, x[:39], strict=True):
        length, stretch = np.linalg.norm(along := joints[end] - joints[start]), np.zeros((21, 2))
        stretch[start], stretch[end] = -along / length, along / length
        stiffness += 210e9 * area * 1e-4 / length * np.outer(stretch, stretch)
    loads[1:10, 1] = -1000 * x[39:]
    free, moved = np.delete(np.arange(42), [0, 1, 21]), np.zeros(42)
    moved[free] = np.linalg.solve(stiffness[np.ix_(free, free)], loads.ravel()[free])
    return -1000 * moved[11]


def river_oxygen(x):
    """The two differential equations by the exponential of their matrix."""
    state = np.zeros(2)
    for load, decay, reaeration in x.reshape(3, -1).T:
        state = linalg.expm(np.array([[-decay, 0], [decay, -reaeration]]) / 4) @ (state + np.array([load, 0]))
    return state[1]


def heads_in_series(conductances, head):
    """The heads at both ends and between links in a row, from the balance of flows at each node."""
    inner = conductances[1:-1]
    balance = np.diag(conductances[:-1] + conductances[1:]) - np.diag(inner, 1) - np.diag(inner, -1)
    return np.array([head, *np.linalg.solve(balance, head * conductances[0] * np.eye(len(balance))[0]), 0])


def layered_seepage(x):
    """The time in each layer from its own gradient."""
    thickness, conductivity = x.reshape(2, -1)
    gradients = -np.diff(heads_in_series(conductivity / thickness, 5)) / thickness
    return np.sum(thickness / (conductivity * gradients / 0.3))


def pipe_network(x):
    """The network made linear about its last losses of head, until the flows balance at every node."""
    (diameter, friction), losses = x.reshape(2, 25, 2), np.ones(25)
    for _ in range(50):
        speeds = np.sqrt(losses[:, None] * 2 * 9.81 * diameter / (friction * 200))
        flows = np.sum(speeds * np.pi * diameter**2 / 4, axis=1)
        losses = -np.diff(heads_in_series(flows / losses, 30))
    return flows[0]


def optical_filter(x):
    """Fresnel's reflections summed layer by layer. Nothing is absorbed, so the rest passes."""
    designed = np.resize([2.1, 1.46], 15)
    nanometres = x[:15] * 550 / 4 / designed * np.where(np.arange(15) == 7, 2, 1)
    indices = np.array([1, *(designed + x[15:]), 1.52])
    fresnel = -np.diff(indices) / (indices[:-1] + indices[1:])
    reflected = fresnel[-1]
    for layer in reversed(range(15)):
        back = reflected * np.exp(4j * np.pi * indices[layer + 1] * nanometres[layer] / 552)
        reflected = (fresnel[layer] + back) / (1 + fresnel[layer] * back)
    return 1 - abs(reflected) ** 2


def rotor_unbalance(x):
    """The two bearings' forces from the balance of forces and of moments."""
    forces = 20 * 0.8 ** np.arange(20) * x[:20] / 1000 * 300**2 * np.exp(1j * x[20:])
    return abs(np.linalg.solve([[1, 1], [0, 21]], [forces.sum(), forces @ np.arange(1, 21)])[0])


def food_chain(x):
    """The steady state of the compartments as one linear system."""
    (uptake, feeding, excretion, growth), water = x[:-1].reshape(4, -1), x[-1]
    sources = water * (uptake + 1000 * feeding[0] * np.eye(6)[0])
    return np.linalg.solve(np.diag(excretion + growth) - np.diag(feeding[1:], -1), sources)[-1]


def barrier_release(x):
    """The falling root of D c'' - v c' - λ R c = 0 in each layer."""
    roots = [np.roots([a * v, -v, -np.log(2) / 500 * r]).min() for v, r, a in x.reshape(3, -1).T]
    return np.prod(np.exp(10 * 0.9 ** np.arange(16) * roots))


def building_schedule(x):
    """The longest of all 715 paths from the first task to the last."""
    days = x.reshape(5, 10)

    def length(changes_of_trade):
        trades = np.cumsum([0, *(step in changes_of_trade for step in range(13))])
        return days[trades, np.arange(14) - trades].sum()

    return max(map(length, combinations(range(13), 4)))


def reservoir_storage(x):
    """The largest shortfall over any stretch of months."""
    shortfall = x[36:] - x[:36] * (1 + 0.6 * np.cos(2 * np.pi * np.arange(36) / 12))
    return max(shortfall[start:end].sum() for start, end in combinations(range(37), 2))


def enzyme_assay(x):
    """The shares of the enzyme that are free, bound and inhibited, from the two equilibria."""
    turnover, enzyme, substrate, michaelis, inhibitor, inhibition = x
    equilibria = [[substrate, -michaelis, 0], [inhibitor, 0, -inhibition], [1, 1, 1]]
    return turnover * np.linalg.solve(equilibria, [0, 0, enzyme])[1], 6**2


def heat_exchanger(x):
    """Both temperatures along the exchanger, from the end at which the cold stream leaves."""
    hot, cold, hot_rate, cold_rate, hot_film, cold_film, fouling, area = x
    conductance = area / (1 / hot_film + 1 / cold_film + fouling)
    far_end = linalg.expm(conductance * np.outer([1 / hot_rate, 1 / cold_rate], [-1, 1]))
    return (cold - far_end[1, 0] * hot) / far_end[1, 1], 3.5**2


def gamma_counts(x):
    """Each shield passes its own share, and a count's variance is its mean."""
    passed = np.exp(-x[3:8] * x[8:] * [3, 2, 1.5, 1, 0.5])
    return (x[2] + x[0] * passed.prod() / x[1] ** 2,) * 2


def stack_plumes(x):
    """Normal densities for each stack and its image below the ground, and the moments of a log-normal."""
    from scipy.stats import lognorm, norm

    speed, angle, lateral, vertical = x[:4]
    across = norm.pdf([-60, 0, 60, 120], -1000 * angle, lateral)
    upward = norm.pdf(0, x[8:], vertical) + norm.pdf(0, -x[8:], vertical)
    return lognorm.stats(0.25, scale=1e6 * x[4:8] / speed @ (across * upward))


def insurance_claims(x):
    """The law of total variance, over the number of claims."""
    from scipy.stats import poisson

    frequency, size, variation = x.reshape(3, -1)
    size, (count, count_variance) = size * 0.7 ** np.arange(8), poisson.stats(frequency)
    return count @ size, count @ (variation * size) ** 2 + count_variance @ size**2


def kiln_temperature(x):
    """The differential equations of the mean and the variance."""

    def change(_, state, zone, rate, draught):
        return rate * (zone - state[0]), draught**2 - 2 * rate * state[1]

    state = [20, 0]
    for zone in x.reshape(3, -1).T:
        state = integrate.solve_ivp(change, (0, 1), state, "DOP853", args=zone, rtol=1e-12).y[:, -1]
    return state


@pytest.mark.parametrize("name", KINDS)
def test_a_model_agrees_with_a_second_solution(name):
    x = points(sabench.case(name), 3)
    means, variances = simulator_references.response(KINDS[name](), x)
    found = means if KINDS[name].suite == "wide" else np.column_stack([means, variances])
    np.testing.assert_allclose(found, [globals()[name](point) for point in x], rtol=1e-7)


def assert_within_errors(reference, exact):
    """With 31 degrees of freedom, one value in 100,000 is further off than 5.3 standard errors."""
    for index, values in exact.items():
        allowed = 5.3 * reference.standard_errors[index] + 1e-6 * np.abs(values) + 1e-12
        np.testing.assert_array_less(np.abs(reference[index] - values), allowed, err_msg=index)


def test_the_barrier_has_the_indices_of_a_product_of_its_layers():
    """Each layer's factor has three inputs, so Gauss's rule on a grid gives all its moments."""
    case, (nodes, weights) = sabench.case("barrier_release"), np.polynomial.legendre.leggauss(12)
    grid, weights = np.array(list(product((nodes + 1) / 2, repeat=3))), weights / 2
    means, squares, first, rest = np.empty(16), np.empty(16), np.empty((3, 16)), np.empty((3, 16))
    whole = np.einsum("i,j,k", weights, weights, weights)
    for layer in range(16):
        unit = np.full((len(grid), 48), 0.5)
        unit[:, layer::16] = grid
        x = case.inputs.transform(unit)
        x[:, 16 + np.delete(np.arange(16), layer)] = 0  # With no retardation, the others pass everything.
        factor = case.model(x).reshape(12, 12, 12)
        means[layer], squares[layer] = np.sum(whole * factor), np.sum(whole * factor**2)
        for axis in range(3):
            by_input = np.moveaxis(factor, axis, 0)
            first[axis, layer] = weights @ (by_input @ weights @ weights - means[layer]) ** 2
            rest[axis, layer] = weights @ np.tensordot(weights, by_input, 1) ** 2 @ weights
    variance = squares.prod() - means.prod() ** 2
    first, total = first * (means.prod() / means) ** 2, (squares - rest) * squares.prod() / squares
    exact = {"S1": first.ravel() / variance, "ST": total.ravel() / variance}
    assert_within_errors(case.reference, exact | {"mean": means.prod(), "variance": variance})


@pytest.mark.slow
def test_the_claims_have_their_closed_form_under_both_conventions():
    """The mean response is a sum of products of frequency and size. The reference is also computed anew."""
    case, scales = sabench.case("insurance_claims"), 0.7 ** np.arange(8)
    low, high = case.inputs.support.T
    means, squares = (low + high) / 2, (low**2 + low * high + high**2) / 3
    of_mean = moment_reference(scales, np.hstack([np.eye(8), np.eye(8), np.zeros((8, 8))]), means, squares)
    noise = np.sum(means[:8] * squares[8:16] * scales**2 * (1 + squares[16:]))
    share = noise / (variance := of_mean.variance + noise)
    exact = {"S1": of_mean.S1 * (1 - share), "ST": of_mean.ST * (1 - share), "noise_share": share}
    exact |= {"ST_with_noise": exact["ST"] + share, "mean": of_mean.mean, "variance": variance}
    assert_within_errors(case.reference, exact)
    assert_within_errors(
        sabench.Reference(**simulator_references.compute(KINDS["insurance_claims"]())), exact
    )


@pytest.mark.parametrize("name", ["layered_seepage", "pipe_network"])
def test_inputs_that_can_be_exchanged_have_equal_indices(name):
    reference = sabench.case(name).reference
    means = {index: reference[index].reshape(2, -1).mean(axis=1) for index in ("S1", "ST")}
    assert_within_errors(reference, {index: means[index].repeat(len(reference.S1) // 2) for index in means})


@pytest.mark.parametrize("kind", [QueueWait, FishRecruits])
def test_the_two_conventions_of_an_older_simulator_differ_by_the_noise(kind):
    """ST comes from runs with their hashed noise, and the other two from quadrature over the noise."""
    reference = sabench.case(kind.name).reference
    errors = sum(reference.standard_errors[index] for index in ("ST", "ST_without_noise", "noise_share"))
    gap = reference.ST - reference["ST_without_noise"] - reference["noise_share"]
    np.testing.assert_array_less(np.abs(gap), 4.5 * errors)


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
def test_a_reference_agrees_with_plain_sampling_of_its_model(name):
    """Pick-freeze on random points, for four strong inputs and the weakest. It counts noise in ST."""
    case = sabench.case(name)
    reference, rows = case.reference, 2**13 if KINDS[name].suite == "wide" else 2**15
    a, b = points(case, rows, 1), points(case, rows, 2)
    of_a, of_b = ((case.model(x) - reference.mean) / np.sqrt(reference.variance) for x in (a, b))
    assert_mean(of_a, 0)
    assert_mean(of_a**2, 1)
    total = reference.known.get("ST_with_noise", reference.ST)
    for i in np.argsort(-total)[[0, 1, 2, 4, -1]]:
        hybrid = a.copy(order="F")
        hybrid[:, i] = b[:, i]
        change = (case.model(hybrid) - reference.mean) / np.sqrt(reference.variance) - of_a
        assert_mean(of_b * change, reference.S1[i], slack=4 * reference.standard_errors["S1"][i])
        assert_mean(change**2 / 2, total[i], slack=4 * reference.standard_errors["ST"][i])
