import json
import math
import pickle

import attrs
import numpy as np
import pytest
from scipy import optimize, stats

import replacement_core as rc
from replacement_core.fitting import fit
from replacement_core.fitting.families import is_ageless

# NIST/SEMATECH e-Handbook of Statistical Methods, section 8.4.1.3.
NIST = {
    "time": [54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500],
    "failed": [1] * 10 + [0],
    "count": [1] * 10 + [10],
}
# For each family, true parameters and the same law in scipy.
LAWS = {
    "weibull": ({"shape": 2.5, "scale": 90}, lambda k, s: stats.weibull_min(k, scale=s)),
    "exponential": ({"scale": 90}, lambda s: stats.expon(scale=s)),
    "gamma": ({"shape": 3, "scale": 30}, lambda k, s: stats.gamma(k, scale=s)),
    "lognormal": ({"mu": 4.4, "sigma": 0.6}, lambda m, s: stats.lognorm(s, scale=np.exp(m))),
    "loglogistic": ({"shape": 3, "scale": 80}, lambda k, s: stats.fisk(k, scale=s)),
    "gompertz": ({"shape": 0.1, "rate": 0.03}, lambda k, r: stats.gompertz(k, scale=1 / r)),
}


def mixed_records(law, size=200, seed=1):
    """Exact, left-, right- and interval-censored rows with counts, a third entering late."""
    rng = np.random.default_rng(seed)
    entry = np.where(rng.random(size) < 1 / 3, rng.uniform(0, 50, size), 0)
    life = law.isf(law.sf(entry) * rng.random(size))
    first = entry + rng.uniform(1, 100, size)
    second = first + 40
    watched = rng.random(size) < 0.5
    cases = [life > second, watched, life > first]
    return {
        "time": np.select(cases, [second, life, first], entry),
        "upper": np.select(cases, [np.inf, life, second], first),
        "entry": entry,
        "count": rng.integers(1, 4, size),
    }


def log_likelihood(law, time, upper, entry, count):
    chance = np.where(time == upper, law.pdf(time), law.sf(time) - law.sf(upper))
    return count @ np.log(chance / law.sf(entry))


def test_the_nist_example():
    found = fit(**NIST, family="weibull")
    assert found.lifetime.shape == pytest.approx(1.7208, abs=5e-5)
    assert found.lifetime.scale == pytest.approx(606.528, abs=5e-3)
    assert found.log_likelihood == pytest.approx(-75.135, abs=5e-4)
    assert (found.failures, found.suspensions) == (10, 10)
    assert found.aicc == pytest.approx(4 - 2 * found.log_likelihood + 12 / 17)


@pytest.mark.parametrize("family", LAWS)
def test_every_kind_of_row_against_a_likelihood_written_with_scipy(family):
    truth, law = LAWS[family]
    records = mixed_records(law(*truth.values()))
    reference = optimize.minimize(
        lambda logs: -log_likelihood(law(*np.exp(logs)), **records),
        np.log(list(truth.values())),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    found = fit(**records, family=family)
    assert found.log_likelihood == pytest.approx(-reference.fun, abs=1e-7)
    assert [getattr(found.lifetime, name) for name in truth] == pytest.approx(
        np.exp(reference.x), 1e-5
    )


def test_the_weibull_fast_path_with_late_entry():
    law = LAWS["weibull"][1]
    records = mixed_records(law(2.5, 90))
    records["time"] = np.where(np.isinf(records["upper"]), records["time"], records["upper"])
    found = fit(**records, family="weibull")
    general = fit(**records, family="weibull", fixed={"location": 0})
    assert found.lifetime.shape == pytest.approx(general.lifetime.shape, rel=1e-7)
    assert found.lifetime.scale == pytest.approx(general.lifetime.scale, rel=1e-7)
    best = law(found.lifetime.shape, found.lifetime.scale)
    assert found.log_likelihood == pytest.approx(log_likelihood(best, **records), abs=1e-9)


@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1e6, 1e12])
def test_the_time_scale_changes_nothing(unit):
    usual = fit(**NIST)
    scaled = fit(**NIST | {"time": np.multiply(NIST["time"], unit)})
    assert len(scaled.ranking) == len(LAWS)
    for one, other in zip(usual.ranking, scaled.ranking, strict=True):
        assert other.log_likelihood + 10 * math.log(unit) == pytest.approx(
            one.log_likelihood, abs=1e-7
        )
        assert other.lifetime.sf(300 * unit) == pytest.approx(one.lifetime.sf(300), abs=1e-6)


def test_five_failures_among_a_million():
    ages = np.array([310, 520, 640, 800, 930, 1000])
    found = fit(ages, failed=ages < 1000, count=np.where(ages < 1000, 1, 10**6))
    by_family = {one.lifetime.family: one.lifetime for one in found.ranking}
    assert by_family.keys() == LAWS.keys()
    # With so few failed, F is a power of the age, whose exponent has a closed form.
    assert by_family["weibull"].shape == pytest.approx(-5 / np.log(ages / 1000).sum(), rel=1e-4)
    assert [one.cdf(1000) for one in by_family.values()] == pytest.approx([5e-6] * 6, rel=1e-3)


def test_many_rows_are_fitted_exactly_although_the_search_condenses_them():
    logs = np.random.default_rng(2).normal(5, 0.7, 20_000)
    found = fit(np.exp(logs), family="lognormal")
    assert (found.lifetime.mu, found.lifetime.sigma) == pytest.approx(
        (logs.mean(), logs.std()), rel=1e-7
    )
    half = 1.959964 * logs.std() / math.sqrt(len(logs))
    assert found.intervals()["mu"] == pytest.approx(
        logs.mean() + np.array([-half, half]), abs=half / 500
    )


@pytest.mark.parametrize(
    ("family", "truth", "sf"),
    [
        ("discrete-weibull", [0.9995, 2.85], lambda n, q, shape: q ** (n**shape)),
        ("negative-binomial", [4, 0.25], lambda n, shape, p: stats.nbinom.sf(n - 1, shape, p)),
        ("geometric", [0.1], lambda n, p: (1 - p) ** n),
    ],
)
def test_yearly_counts(family, truth, sf):
    years = np.arange(1.0, 16)

    def cells(values):
        return np.append(sf(years - 1, *values) - sf(years, *values), sf(15, *values))

    counts = np.random.default_rng(3).multinomial(400, cells(truth))
    reference = optimize.minimize(
        lambda values: -counts @ np.log(np.maximum(cells(values), 1e-300)),
        truth,
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-11},
    )
    found = fit([*years, 15], failed=[1] * 15 + [0], count=counts, family=family)
    assert found.log_likelihood == pytest.approx(-reference.fun, abs=1e-7)
    assert list(found.lifetime.to_dict().values())[1:] == pytest.approx(reference.x, rel=1e-5)


def test_the_ranking_keeps_to_one_time_base_and_finds_the_true_family():
    ages = stats.lognorm(0.8, scale=20).rvs(2000, random_state=4)
    found = fit(ages)
    assert found.lifetime.family == "lognormal"
    assert [one.aicc for one in found.ranking] == sorted(one.aicc for one in found.ranking)
    assert sum(found.weights.values()) == pytest.approx(1)
    whole = fit(np.ceil(ages), discrete=True)
    assert whole.weights.keys() == {"discrete-weibull", "negative-binomial", "geometric"}


def test_a_family_without_an_estimate_does_not_stop_the_others():
    found = fit(np.random.default_rng(5).weibull(0.5, 200))
    assert "no finite gompertz estimate" in found.refused["gompertz"]
    assert found.weights.keys() == LAWS.keys() - {"gompertz"}


def test_three_units_are_ranked_although_aicc_is_infinite():
    found = fit([98, 100, 103])
    assert found.aicc == math.inf
    assert found.ranking[-1].lifetime.family == "exponential"


def test_a_fixed_shape_gives_the_closed_form_even_for_one_failure():
    found = fit([3, 4, 12], failed=[0, 0, 1], fixed={"shape": 2})
    assert found.lifetime.to_dict() == pytest.approx(rc.Weibull(shape=2, scale=13).to_dict())
    assert found.wear_out == "assumed"


def test_with_everything_fixed_the_likelihood_is_evaluated():
    found = fit([1, 2], family="exponential", fixed={"scale": 2})
    assert found.log_likelihood == pytest.approx(-1.5 - 2 * math.log(2))
    assert found.intervals() == {}


@attrs.frozen(kw_only=True)
class Rayleigh(rc.Lifetime):
    """A lifetime that gives only its survival function."""

    family = "test-rayleigh"
    spread: float = rc.fields.number("the most likely age at failure", above=0)

    def sf(self, t):
        return np.exp(-0.5 * (t / self.spread) ** 2)


@attrs.frozen(kw_only=True)
class Broken(Rayleigh):
    """A lifetime with a bug."""

    family = "test-broken"

    def sf(self, t):
        raise KeyError("bug")


def test_a_plugins_family_is_fitted_and_ranked_and_a_broken_one_is_set_aside():
    ages = stats.rayleigh(scale=700).ppf(np.linspace(0.01, 0.99, 50))
    exact = math.sqrt(np.mean(ages**2) / 2)
    assert fit(ages, family=Rayleigh).lifetime.spread == pytest.approx(exact, rel=1e-5)
    try:
        rc.register(Rayleigh), rc.register(Broken)
        found = fit(ages)
    finally:
        rc.unregister(Rayleigh), rc.unregister(Broken)
    assert found.lifetime.family == "test-rayleigh"
    assert "KeyError" in found.refused["test-broken"]


def test_a_plugins_own_quick_fit_is_used_unless_a_value_is_fixed():
    @attrs.frozen(kw_only=True)
    class Quick(Rayleigh):
        @classmethod
        def quick_fit(cls, lower, upper, entry, count):
            return cls(spread=count @ lower), -1.0

    found = fit([3, 4], count=[1, 2], family=Quick)
    assert (found.lifetime, found.log_likelihood) == (Quick(spread=11), -1)
    assert fit([3, 4], family=Quick, fixed={"spread": 2}).lifetime.spread == 2


def test_a_subclass_of_weibull_does_not_inherit_its_quick_fit():
    @attrs.frozen(kw_only=True)
    class TwoInSeries(rc.Weibull):
        def cumulative_hazard(self, t):
            return 2 * (t / self.scale) ** self.shape

        def hazard(self, t):
            return self.shape / t * self.cumulative_hazard(t)

    one, two = (fit(**NIST, family=family).lifetime for family in (rc.Weibull, TwoInSeries))
    assert two.scale == pytest.approx(one.scale * 2 ** (1 / one.shape), rel=1e-6)


@attrs.frozen(kw_only=True)
class Memoryless(rc.Lifetime):
    """A constant hazard, with a parameter that has the name of a method."""

    family = "test-memoryless"
    mean: float = rc.fields.number("mean life", above=0)

    def sf(self, t):
        return np.exp(-t / self.mean)

    def increasing_hazard(self):
        return True

    def decreasing_hazard(self):
        return True


def test_a_plugins_family_can_say_that_it_is_ageless():
    ages = np.random.default_rng(2).weibull(4, 50)
    assert "the test-memoryless family rules out" in fit(ages, family=Memoryless).cautions[0]


def test_a_constant_hazard_at_one_shape_does_not_make_a_family_ageless():
    assert is_ageless(rc.Exponential(scale=2))
    assert is_ageless(rc.Geometric(p=1))
    assert not is_ageless(rc.Weibull(shape=1, scale=2))
    assert not is_ageless(rc.NegativeBinomial(shape=1, p=0.5))


@pytest.mark.parametrize(
    ("fixed", "discrete", "family"),
    [
        ({"scale": 300}, False, "weibull"),
        ({"shape": 2}, True, "discrete-weibull"),
        ({"p": 0.01}, True, "geometric"),
    ],
)
def test_fixed_values_without_a_family_choose_the_first_that_has_them(fixed, discrete, family):
    assert fit(**NIST, fixed=fixed, discrete=discrete).lifetime.family == family


def test_a_plugins_parameter_that_ends_at_its_bound_is_named():
    @attrs.frozen(kw_only=True)
    class Wearing(rc.Lifetime):
        family, discrete = "test-wearing", True
        keep: float = rc.fields.number("chance of surviving the first period", above=0, below=1)

        def sf(self, t):
            return self.keep ** (t**3)

    with pytest.raises(rc.InputError, match=r"test-wearing keep .* too close to 1"):
        fit([9e5, 1e6, 1.1e6], family=Wearing)


@pytest.mark.parametrize(
    ("time", "options", "message"),
    [
        ([5, 7], {"failed": [0, 0]}, "no failures .* fix the shape"),
        ([5, 7], {"failed": False, "family": "gamma"}, "no failures"),
        ([5, 7], {"failed": [0, 1]}, "only failure is at the longest time .* fix the shape"),
        ([5, 7, 7], {"failed": [0, 1, 1], "family": "gamma"}, "all failures .* fix the shape"),
        ([0, 2], {"upper": [5, 9]}, "one age, 5"),
        ([0, 0], {"upper": [5, 9], "family": "exponential"}, "seen to survive"),
        (
            [0, 4, 0, 8],
            {"upper": [4, None, 8, None], "count": [5, 5, 2, 8], "family": "weibull"},
            "no finite weibull estimate",  # fewer have failed at the later inspection
        ),
        ([9e5, 1e6, 1.1e6], {"family": "discrete-weibull"}, "too close to 1"),
        ([998, 1000, 1003], {"discrete": True}, "too close to 1"),
        ([4, 4, 5, 5, 5, 6], {"family": "negative-binomial"}, "no finite"),  # tends to a Poisson
        ([5, 7], {"family": "wiebull"}, "Did you mean 'weibull'"),
        ([5, 7], {"family": "mixture"}, "cannot be fitted"),
        ([5, 7], {"family": "weibull", "discrete": True}, "continuous family"),
        ([5, 7], {"fixed": {"shap": 2}}, "Did you mean 'shape'"),
        ([5, 7], {"fixed": {"shape": -2}}, "shape must be"),
        ([5, 7], {"fixed": {"location": 6}}, "cannot produce these records"),
        ([5, math.nan], {}, r"time\[1\]"),
        ([5, 7], {"failed": [1, 2]}, r"failed\[1\]"),
        ([5, 7], {"failed": [1, 0, 1]}, "like time"),
        (["a"], {}, "plain numbers"),
        ([], {}, "no records"),
    ],
)
def test_refusals_say_why(time, options, message):
    with pytest.raises(rc.InputError, match=message):
        fit(time, **options)


def test_a_file_gives_the_same_fit_as_arrays_and_survives_pickling(tmp_path):
    rows = "".join(f"{t};{f};{n}\n" for t, f, n in zip(*NIST.values(), strict=True))
    (tmp_path / "r.csv").write_text(f"Hours;Status;Qty\n{rows}", encoding="utf-16")
    found = pickle.loads(pickle.dumps(rc.fit_file(tmp_path / "r.csv", failed_code=1)))
    assert found.lifetime == fit(**NIST).lifetime
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert data["read"]["columns"] == {"time": "Hours", "status": "Status", "count": "Qty"}
