"""Where an option goes when the scenario, or another spelling of it, says something too."""

import pytest

import replacement_core as rc

COSTS = {"failure_cost": 5, "preventive_cost": 1}
PUMPS, SITES = "records/simulated-pumps.csv", "records/simulated-sites.csv"
STATIONS = "fleet/stations.toml", "fleet/simulated-stations.csv"
LAW = "discretized(step=40, lifetime=weibull(shape=2, scale=900))"


@pytest.fixture(autouse=True)
def _among_the_examples(examples, monkeypatch):
    monkeypatch.chdir(examples)


def test_a_whole_replaces_the_records_inside_it():
    inner = {"records": PUMPS, "family": "weibull"}
    nested = {"family": "discretized", "step": 50, "lifetime": inner}
    scenario = {"model": "priority-age", **COSTS}
    answer = rc.ask("optimize", scenario | {"lifetime": nested}, lifetime=LAW)
    assert not answer.fits
    assert answer.result.cost == rc.load(scenario | {"lifetime": LAW}).optimize().cost


def test_records_replace_a_law_and_the_long_name_overrides_the_plain_one():
    long = {"lifetime.records": SITES, "lifetime.where": "Site=coast", "lifetime.family": "gamma"}
    alone = rc.fit_file(SITES, where="Site=coast", family="gamma").lifetime
    for plain in ({}, {"where": "Site=inland", "family": "weibull"}):
        for options in (long | plain, plain | long):
            answer = rc.ask("optimize", "pump.toml", draws=0, **options)
            assert answer.fits["lifetime"].lifetime == alone


@pytest.mark.filterwarnings("error")
def test_the_records_own_date_stands_beside_the_fleets_in_any_order():
    own, both = {"lifetime.as_of": "2026-03-01"}, {"as_of": "2026-06-30"}
    apart = rc.ask("fleet", *STATIONS, **own, **{"register.as_of": "2026-06-30"}).to_dict()
    for options in (own | both, both | own):
        assert rc.ask("fleet", *STATIONS, **options).to_dict() == apart


def test_a_covariate_adds_to_those_of_the_scenarios_only_records():
    delay = {"records": SITES, "family": "weibull", "covariate": {"Load": 70, "Site": "coast"}}
    scenario = {"model": "delay-time", "delay": delay, "inspection_cost": 0.1, **COSTS}
    options = {"records": PUMPS, "family": "weibull", "covariate": "Load=50", "draws": 0}
    fits = rc.ask("optimize", scenario, **options).fits
    assert (fits["delay"].conditions, fits["lifetime"].conditions) == (
        {"Load": 50, "Site": "coast"},
        {},
    )


def test_brackets_in_a_code_of_fit_are_text():
    records = {"Hours": [5, 7, 9, 12], "Status": ["[F]", "[S]", "[F]", "[F]"]}
    assert rc.ask("fit", records, failed_code="[F]", running_code="[S]").result.failures == 3


def test_none_leaves_out_a_parameter_too():
    plain = rc.ask("optimize", "pump.toml").to_dict()
    assert rc.ask("optimize", "pump.toml", discount_rate=None, at=None).to_dict() == plain


@pytest.mark.parametrize(
    ("inputs", "options"),
    [
        (["check", ["age"]], {}),
        (["new-plugin", None], {}),
        (["optimize", "pump.toml"], {"digits": [1, 2]}),
        (["forecast", *STATIONS], {"level": "high"}),
    ],
)
def test_a_value_of_the_wrong_type_is_refused(inputs, options):
    with pytest.raises(rc.InputError, match=r"takes a name|must be a number"):
        rc.ask(*inputs, **options)
