"""Modes and covariates in files, logs, scenarios and registers. All the data here are simulated."""

import numpy as np
import pandas as pd
import pytest

import replacement_core as rc

AGE = {"model": "age", "failure_cost": 5, "preventive_cost": 1}
BOTH = {"covariate": ["Load", "Site"], "family": "weibull"}


@pytest.fixture
def sites(examples):
    return pd.read_csv(examples / "records" / "simulated-sites.csv", skiprows=1)


@pytest.fixture
def modes(examples):
    return pd.read_csv(examples / "records" / "simulated-modes.csv", skiprows=1)


def decision(fit, **values):
    return rc.load(AGE | {"lifetime": fit.at(values).lifetime}).optimize().decision


@pytest.mark.parametrize(
    ("word", "options"),
    [
        ("", {}),
        ("running", {}),
        ("None", {}),
        ("sold", {"running_code": "sold"}),
        ("censored", {"status": "Mode"}),
    ],
)
def test_without_a_status_the_modes_tell_it(modes, word, options):
    plain = rc.fit(modes.Hours, failed=modes.Status == "failed", mode=modes.Mode, family="weibull")
    table = {"Hours": modes.Hours, "Mode": modes.Mode.fillna(word)}
    assert rc.fit_file(table, mode="Mode", family="weibull", **options).lifetime == plain.lifetime


@pytest.mark.parametrize("word", ["S", "Planned replacement", "No fault found", "läuft"])
def test_a_value_that_may_be_no_mode_is_asked_about(word):
    table = {"Hours": range(1, 13), "Mode": ["Left", "Right", word, ""] * 3}
    options = {"mode": "Mode", "family": "exponential"}
    with pytest.raises(rc.InputError, match="failed_code="):
        rc.fit_file(table, **options)
    assert rc.fit_file(table, failed_code=word, **options).failures == 9
    assert list(rc.fit_file(table, running_code=word, **options).modes) == ["Left", "Right"]


def test_selecting_a_mode_draws_a_caution_and_selecting_a_site_does_not(modes, sites):
    fit = rc.fit_file(modes, where={"Mode": "wear"}, family="weibull")
    assert "Use --mode Mode" in fit.cautions[-1]
    assert rc.fit_file(sites, where={"Site": "coast"}, family="weibull").cautions == []


def test_none_is_a_level_and_numbers_with_text_are_asked_about(sites):
    fit = rc.fit_file(sites.replace("coast", "None").rename(columns={"Load": "Load (kW)"}), **BOTH)
    assert fit.at(load=50, Site="none").conditions == {"Load (kW)": 50, "Site": "None"}
    with pytest.raises(rc.InputError, match="category='Load'"):
        rc.fit_file(sites.assign(Load=sites.Load.astype(str) + " °C"), **BOTH)


def test_an_untidy_file_gives_the_fit_of_its_arrays_and_so_do_its_saved_lives(sites, tmp_path):
    plain = rc.fit(
        sites.Hours,
        failed=sites.Status == "failed",
        covariates=sites[["Load", "Site"]],
        family="weibull",
    )
    sites.loc[::3, "Site"] = sites.Site.str.upper() + " "
    sites.assign(Load=sites.Load + 0.5).to_csv(
        tmp_path / "in.csv", sep=";", decimal=",", index=False
    )
    fit = rc.fit_file(tmp_path / "in.csv", save_lives=tmp_path / "out.csv", **BOTH)
    again = rc.fit_file(tmp_path / "out.csv", **BOTH)
    assert [fit.log_likelihood, again.log_likelihood] == pytest.approx([plain.log_likelihood] * 2)


@pytest.mark.parametrize(("cell", "reason"), [("", "missing"), ("n/a", "missing"), ("7O", "7O")])
def test_a_bad_value_is_a_bad_row(sites, cell, reason):
    table = sites.astype({"Load": str})
    table.loc[5, "Load"] = cell
    with pytest.raises(rc.InputError, match=reason):
        rc.fit_file(table, **BOTH)
    skipped = rc.fit_file(table, skip_bad_rows=True, **BOTH)
    assert skipped.log_likelihood == pytest.approx(
        rc.fit_file(sites.drop(5), **BOTH).log_likelihood
    )


def test_numbers_may_name_kinds(sites):
    coded = sites.assign(Site=sites.Site.map({"inland": 1, "coast": 7}))
    fit = rc.fit_file(coded, covariate="Load", category="Site=7", family="weibull")
    assert fit.lifetime.scale == pytest.approx(
        rc.fit_file(sites, **BOTH).at(Site="coast").lifetime.scale
    )


def log_and_lives():
    rng, rows, lives = np.random.default_rng(0), [], []
    for truck, load in enumerate(range(40, 100, 6)):
        ends = np.cumsum(np.ceil(60_000 / load * rng.weibull(3, 4)))
        rows += [
            (f"T{truck}", end, "failed" if end < ends[-1] else "running", load) for end in ends
        ]
        lives += zip(np.diff(ends, prepend=0), ends < ends[-1], [load] * 4, strict=True)
    ages, failed, loads = zip(*lives, strict=True)
    plain = rc.fit(ages, failed=failed, covariates={"Load": loads}, family="weibull")
    return pd.DataFrame(rows, columns=["Truck", "km", "Status", "Load"]), plain


def test_in_a_log_a_covariate_is_a_fact_about_the_asset():
    log, plain = log_and_lives()
    options = {"when": "km", "start": 0, "covariate": "Load", "family": "weibull"}
    register = log[["Truck", "Load"]].drop_duplicates()
    fits = [
        rc.fit_file(log.assign(Load=log.Load.where(log.index % 4 == 1)), **options),
        rc.fit_file(log.drop(columns="Load"), assets=register[::-1], **options),
    ]
    assert [fit.log_likelihood for fit in fits] == pytest.approx([plain.log_likelihood] * 2)
    with pytest.raises(rc.InputError, match="changes within the asset"):
        rc.fit_file(log.assign(Load=log.index), **options)
    with pytest.raises(rc.InputError, match="register lacks this asset"):
        rc.fit_file(log.drop(columns="Load"), assets=register[1:], **options)
    with pytest.raises(rc.InputError, match="assets without events"):
        rc.fit_file(log, assets={"Truck": [*register.Truck, "T99"]}, as_of=9000, **options)


@pytest.mark.parametrize("more", [{}, {"family": "lognormal"}, {"mode": "Mode"}])
def test_each_row_of_a_register_has_its_own_lifetime(sites, more):
    sites["Mode"] = np.where(sites.index % 3, "wear", "leak")
    options = BOTH | {"ignore": [] if "mode" in more else ["Mode"]} | more
    register = {
        "Age": [0] * 5,
        "load": [50, 300, 70, None, 1e9],
        "SITE": ["Inland", "coast", "desert", "coast", "coast"],
    }
    plan = rc.plan_fleet(AGE | {"lifetime": {"records": sites, **options}}, register)
    fit = rc.fit_file(sites, **options)
    expected = [decision(fit, Load=50, Site="inland"), decision(fit, Load=300, Site="coast")]
    assert plan.decision[:2] == pytest.approx(expected, rel=1e-5)
    assert ["far outside" in " ".join(cautions) for cautions in plan.cautions[:2]] == [False, True]
    assert "typical" not in " ".join(plan.cautions[0])
    for error, reason in zip(
        plan.error[2:], ["no Site 'desert'", "Load is empty", "too far"], strict=True
    ):
        assert reason in error


def test_a_stated_value_stands_in_for_a_cell_or_a_column(sites):
    lifetime = {"records": sites, "family": "weibull", "covariate": {"Load": 90, "Site": "coast"}}
    plan, fit = (
        rc.plan_fleet(AGE | {"lifetime": lifetime}, {"age": [0, 0], "Load": [None, 50]}),
        rc.fit_file(sites, **BOTH),
    )
    assert plan.decision == pytest.approx([decision(fit, Load=x, Site="coast") for x in (90, 50)])
    with pytest.raises(rc.InputError, match="covariate 'Site'"):
        rc.plan_fleet(AGE | {"lifetime": lifetime | BOTH}, {"age": [0], "Load": [50]})


def test_groups_have_their_own_effects(sites):
    options = {"by": "Site", "covariate": "Load", "family": "weibull"}
    register = {"age": [0, 0], "Load": [45, 95], "Site": ["inland", "coast"]}
    plan, fits = (
        rc.plan_fleet(AGE | {"lifetime": {"records": sites, **options}}, register),
        rc.fit_file(sites, **options),
    )
    assert plan.decision == pytest.approx(
        [decision(fits["inland"], Load=45), decision(fits["coast"], Load=95)]
    )


def test_a_flag_gives_one_value_and_keeps_the_scenarios_other_covariates(cli, sites, tmp_path):
    sites.to_csv(tmp_path / "sites.csv", index=False)
    (tmp_path / "s.toml").write_text(
        'model = "age"\nfailure_cost = 5\npreventive_cost = 1\n'
        '[lifetime]\nrecords = "sites.csv"\nfamily = "weibull"\n'
        'covariate = {Load = 50, Site = "coast"}\n'
    )
    answer = cli(
        "optimize", tmp_path / "s.toml", "--covariate", "Load=90", "--draws", 0, "--json"
    ).json
    assert answer["decision"] == pytest.approx(
        decision(rc.fit_file(sites, **BOTH), Load=90, Site="coast")
    )


@pytest.mark.parametrize("flag", ["--covariate", "--lifetime.lifetime.covariate"])
def test_it_does_so_for_nested_records_too(cli, sites, tmp_path, flag):
    sites.to_csv(tmp_path / "sites.csv", index=False)
    records = '{records = "sites.csv", family = "weibull", covariate = {Load = 50, Site = "coast"}}'
    (tmp_path / "s.toml").write_text(
        'model = "priority-age"\nfailure_cost = 5\npreventive_cost = 1\n'
        f'lifetime = {{family = "discretized", step = 20, lifetime = {records}}}\n'
    )
    answer = cli("optimize", tmp_path / "s.toml", flag, "Load=90", "--draws", 0, "--json").json
    expected = rc.fit_file(sites, **BOTH).at(Load=90, Site="coast").lifetime.scale
    assert answer["fitted"]["lifetime.lifetime"]["scale"] == pytest.approx(expected)
