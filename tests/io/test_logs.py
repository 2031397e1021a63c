"""Logs of events. All the data here are simulated or made up."""

import collections
import math
import pickle

import numpy as np
import pytest
import xlsxwriter
from scipy.optimize import brentq

import replacement_core as rc
from replacement_core.fleet.register.read_register import read_register
from replacement_core.io.records.read_records import read_records

EVENTS = ["Corrective", "Preventive", "In service"]


def table(text):
    header, *lines = (line.split(",") for line in text.split("/ "))
    return dict(zip(header, map(list, zip(*lines, strict=True)), strict=True))


def lives(records):
    return sorted(zip(records.lower.tolist(), records.failed.tolist(), strict=True))


def day(number):
    return str(np.datetime64("2020-01-01") + int(number))


def walked(events, new, until):
    """The lives, by walking through each asset's events one moment at a time."""
    found = []
    for asset in {asset for asset, _, _ in events} | new.keys():
        kinds = collections.defaultdict(set)
        for _, moment, kind in (event for event in events if event[0] == asset):
            kinds[moment].add(kind)
        since = new.get(asset)
        for moment in sorted(kinds):
            if kinds[moment] != {"In service"}:
                found += [] if since is None else [(moment - since, "Corrective" in kinds[moment])]
                since = moment
        found += [] if since is None else [(until(asset) - since, False)]
    return sorted(life for life in found if life[0] > 0)


@pytest.mark.parametrize("seed", range(24))
def test_lives_agree_with_a_walk_through_the_events(seed):
    rng = np.random.default_rng(seed)
    dated, listed, as_of = seed % 2, seed % 3, 70 if seed % 4 > 1 else None
    events = [
        (f"P{rng.integers(5)}", int(rng.integers(9, 60)), rng.choice(EVENTS)) for _ in range(40)
    ]
    shown = day if dated else int
    log = {
        "Pump": [asset for asset, _, _ in events],
        "At": [shown(moment) for _, moment, _ in events],
        "Type": [kind for _, _, kind in events],
    }
    options, new = {"when": "At", "as_of": as_of and shown(as_of)}, {}
    if listed == 1:
        options["start"], new = shown(3), dict.fromkeys(log["Pump"], 3)
    elif listed == 2:
        new = {f"P{at}": int(rng.integers(10)) for at in range(1, 8)}
        header = "Install date" if dated else "Meter at install"
        options["assets"] = {"Tag": list(new), header: list(map(shown, new.values()))}

    def until(asset):
        seen = [moment for own, moment, _ in events if dated or own == asset]
        return as_of or max(seen, default=0)

    assert lives(read_records(log, **options).records) == walked(events, new, until)


FLEET = table(
    "Truck,Site,Part,km,Event/ A,north,pads,10,failure/ A,north,belt,25,failure/ "
    "A,north,pads,30,PM/ B,south,pads,12,failure/ B,south,,40,reading"
)
ROSTER = table("Truck,Depot,Meter at install,Odometer/ A,x,0,/ B,y,2,/ C,y,0,7")


def test_other_parts_and_bare_readings_show_how_long_an_asset_was_watched():
    groups = read_records(FLEET, when="km", start=0, by="Part").groups
    assert list(groups) == ["belt", "pads"]
    assert lives(groups["belt"]) == [(5, False), (25, True)]
    assert lives(groups["pads"]) == [(10, True), (12, True), (20, False), (28, False)]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        (["Part=belt"], [(5, False), (7, False), (25, True), (38, False)]),
        (["Part=belt", "Site=north"], [(5, False), (25, True)]),
        (["Part=pads", "Depot=y"], [(7, False), (10, True), (28, False)]),
    ],
)
def test_the_register_adds_survivors_only_to_the_selection_they_belong_to(where, expected):
    assert lives(read_records(FLEET, when="km", assets=ROSTER, where=where).records) == expected


def test_installations_and_retirements_bound_the_time_in_service():
    log = table(
        "Pump,Date,Type/ a,2020-01-01,installed/ a,2020-01-05,failure/ a,2020-01-09,installed/ "
        "a,2020-01-12,scrapped/ b,2020-01-20,failure"
    )
    register = table("Pump,Commissioned,Retired/ b,2020-01-10,/ c,2020-01-01,2020-01-07")
    reading = read_records(log, when="Date", assets=register, as_of="2020-01-31")
    assert lives(reading.records) == [(3, False), (4, True), (6, False), (10, True), (11, False)]


def test_the_account_tells_what_was_built_and_left_out():
    log = table("Unit,km,Event/ a,10,failure/ a,10,PM/ a,25,failure/ a,90,failure/ b,8,PM")
    notes = "\n".join(read_records(log, when="km", as_of=50).notes)
    assert "1 row left out for lying after --as-of (row 4)" in notes
    assert "built 3 lives from events of 2 assets: 1 failed, 0 taken out" in notes
    assert "merged 1 event with another" in notes
    assert "left out the first life of 2 assets" in notes


def test_an_asset_whose_events_all_come_later_was_running():
    log = table("Unit,km,Event/ a,10,failure/ b,90,unheard of")
    reading = read_records(log, when="km", start=0, as_of=50)
    assert lives(reading.records) == [(10, True), (40, False), (50, False)]


def test_assets_with_no_event_of_a_part_are_told_of():
    notes = read_records(FLEET, when="km", start=0, where="Part=belt").notes
    assert "left out 1 asset with only other events" in notes[-1]


@pytest.mark.parametrize(("readings", "row"), [("10 20 15 30 40", 3), ("10 200 25 30 40", 2)])
def test_a_meter_that_runs_backwards_is_reported_with_its_row(readings, row):
    log = {"Odometer": readings.split()}
    assert f"runs backwards on row {row}," in read_records(log, when="Odometer").cautions[0]
    log["Date"] = [day(at) for at in range(5)]
    with pytest.raises(rc.InputError, match=f"row {row}, column 'Odometer': the meter runs back"):
        read_records(log, when="Odometer")
    reading = read_records(log, when="Odometer", skip_bad_rows=True)
    assert (len(reading.skipped), reading.records.lower.sum()) == (1, 30)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("km,Part/ 1,pads/ 2,belt/ 3,pads", {}, "several parts.* by='Part'"),
        ("km,Kennung/ 1,K1/ 2,K2/ 3,K3/ 4,K1/ 5,K4/ 6,K5", {}, "'Kennung' may be the asset"),
        ("km,Type/ 1,Z1/ 2,Z2/ 3,Z3", {}, "'Type' may be the status"),
        ("km,Event/ 1,failure/ 2,painting", {}, "row 2, .* preventive_code="),
        ("km,Progress/ 1,Closed/ 2,Cancelled/ 3,Open", {}, "where='Progress!=Cancelled'"),
        ("km/ 100/ 999999/ 300", {}, "row 2, .* placeholder"),
        ("km/ 1/ 9", {"start": 5}, "row 1, .* before the asset was new"),
        ("km/ 1/ 9", {"as_of": "2024-12-31"}, "must be a plain number"),
        ("km/ 1/ 9", {"unit": "days"}, "unit= is for dates"),
        ("km/ 1/ 9", {"count": "km"}, "when= and count= do not go together"),
        ("Unit,km/ a,1/ b,9", {}, "no life has a known start"),
        ("Unit,km/ a,1/ #REF!,9", {}, "row 2, .* not named"),
        ("Unit,km/ a,1/ ,9", {}, "row 2, .* not named"),
        ("Unit,km/ a,1", {"assets": table("Unit,Start km/ z,0")}, "none of the log's assets"),
        ("Unit,km/ a,9", {"assets": table("Unit,Start km/ a,0/ a,5")}, "row 2: .* listed above"),
        ("km/ 2020-01-01/ 2021-01-01", {"as_of": 2024}, "as-of date like"),
        ("km/ 2020-01-01/ 2999-01-01", {}, "row 2, .* in the future"),
        ("km/ 2020-01-01/ 2021-01-01", {"repaired": True}, "start="),
    ],
)
def test_refusals_of_a_log(text, options, message):
    with pytest.raises(rc.InputError, match=message):
        read_records(table(text), when="km", **options)


def test_cautions_about_lookalikes_and_long_silences():
    log = {"Pump": ["P-1"] * 7 + ["P1"], "Date": [day(10 * at) for at in (*range(7), 0)]}
    register = table("Pump,Installed/ P-1,1990-01-01")
    cautions = " ".join(read_records(log, when="Date", assets=register).cautions)
    for words in ("'P-1' and 'P1' count as two", "Long before the log", "If they were retired"):
        assert words in cautions


@pytest.mark.parametrize("options", [{"start": 0}, {"repaired": True}])
def test_the_saved_lives_give_the_same_fit(tmp_path, options):
    options |= {"where": "Part=pads", "family": "weibull", "save_lives": tmp_path / "lives.csv"}
    fit = rc.fit_file(FLEET, when="km", **options)
    again = rc.fit_file(tmp_path / "lives.csv", family="weibull", repaired="repaired" in options)
    assert again.log_likelihood == pytest.approx(fit.log_likelihood, rel=1e-12)


@pytest.fixture(scope="module")
def repairs():
    """Power-law histories of 15 engines, each watched to an age of its own."""
    rng, rows = np.random.default_rng(0), []
    for engine, end in enumerate(rng.uniform(200, 400, 15)):
        ages = 100 * np.cumsum(rng.exponential(size=60)) ** (1 / 2.2)
        rows += [(engine, age, "failed") for age in ages[ages < end]] + [(engine, end, "running")]
    return dict(
        zip(["Engine", "Age", "Status"], map(np.array, zip(*rows, strict=True)), strict=True)
    )


def test_repaired_units_give_crows_estimate(repairs):
    failed = repairs["Status"] == "failed"
    ages, ends = repairs["Age"][failed], repairs["Age"][~failed]

    def slope(shape):
        return 1 / shape + np.log(ages).mean() - np.average(np.log(ends), weights=ends**shape)

    shape = brentq(slope, 0.5, 5, xtol=1e-13)
    scale = (np.sum(ends**shape) / len(ages)) ** (1 / shape)
    fit = rc.fit_file(repairs, repaired=True, family="weibull")
    assert (fit.lifetime.shape, fit.lifetime.scale) == pytest.approx((shape, scale), rel=1e-8)
    assert (fit.failures, fit.suspensions) == (len(ages), 15)
    low, high = fit.intervals()["shape"]
    information = len(ages) * (slope(shape - 1e-5) - slope(shape + 1e-5)) / 2e-5
    assert high - low == pytest.approx(2 * 1.96 / math.sqrt(information), rel=0.01)
    steps = rc.plot_fit(fit).axes[0].lines[-1].get_ydata()
    assert steps[-1] == pytest.approx(sum(1 / np.sum(ends >= age) for age in ages))


@pytest.mark.parametrize("repaired", [False, True])
def test_a_model_that_takes_the_other_view_of_failures_draws_a_caution(repairs, repaired):
    law = rc.fit_file(repairs, when="Age", start=0, repaired=repaired, family="weibull").lifetime
    law = pickle.loads(pickle.dumps(law))  # as on its way to a worker
    scheduled = {"lifetime": rc.Weibull(shape=3, scale=500), "failure_cost": 9, "period": 20}
    for model, values, repairing in [
        ("age", {"lifetime": law, "failure_cost": 5}, False),
        ("minimal-repair", {"lifetime": law, "repair_cost": 5}, True),
        ("discounted-scheduled", {**scheduled, "repairs": [{"lifetime": law, "cost": 1}]}, True),
    ]:
        cautions = rc.load({"model": model, "preventive_cost": 1, **values}).optimize().cautions
        assert any("--repaired" in caution for caution in cautions) == (repairing != repaired)


def test_a_plan_counts_each_age_from_the_last_replacement_in_the_log():
    log = table(
        "Pump,Date,Type/ a,2020-01-11,failure/ a,2020-01-15,PM/ a,2020-01-20,inspection/ "
        "b,2020-01-05,failure/ b,2020-01-12,failure/ b,2020-03-01,failure"
    )
    register = table("Tag,Installed/ c,2020-01-01/ b,2020-01-01/ a,2020-01-01")
    lifetime = {"records": log, "when": "Date", "assets": register, "family": "weibull"}
    scenario = {"model": "age", "lifetime": lifetime, "failure_cost": 5, "preventive_cost": 1}
    assert read_register(scenario, register, as_of="2020-01-31").ages.tolist() == [30, 19, 16]


def test_names_match_without_their_leading_zeros_and_others_draw_a_caution():
    log = table("ASSETNUM,ACTFINISH,WORKTYPE/ 101,2020-01-09,EM/ 102,2020-01-21,PM")
    register = table("ASSETNUM,INSTALLDATE/ 000101,2020-01-01/ P102,2020-01-01/ 103,2020-01-01")
    reading = read_records(log, when="ACTFINISH", assets=register)
    assert (8, True) in lives(reading.records)
    assert reading.cautions[0].startswith("The register lacks '102', and the log lacks 'P102'")


def test_leaving_out_replacements_draws_a_caution():
    assert (
        "joins the lives"
        in read_records(FLEET, when="km", where="Event!=PM", ignore="Part").cautions[0]
    )
    assert not read_records(FLEET, when="km", where="Event!=reading", by="Part", start=0).cautions


def test_the_register_may_be_one_of_several_sheets(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        for name, start in (("old", 1), ("new", 4)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Unit", "Start km"])
            sheet.write_row(1, 0, ["a", start])
    log = table("Unit,km/ a,9")
    with pytest.raises(rc.InputError, match="choose one with assets_sheet="):
        read_records(log, when="km", assets=path)
    reading = read_records(log, when="km", assets=path, assets_sheet="new")
    assert lives(reading.records) == [(5, True)]
