"""What a report says, read without a browser."""

import html
import json
import re
import sys

import attrs
import numpy as np
import pytest

import replacement_core as rc
from replacement_core.report import html as html_writer

PUMP = {
    "model": "age",
    "lifetime": rc.Weibull(shape=2.5, scale=10),
    "failure_cost": 5000,
    "preventive_cost": 1000,
}
FLEET = "fleet/transformers.toml fleet/simulated-transformers.csv"
UNITS = {"time_unit": "years", "currency": "EUR"}


def said(path, pattern=r'<p class="lead">(.*?)</p>'):
    found = re.findall(pattern, path.read_text(encoding="utf-8"), re.DOTALL)
    return [html.unescape(re.sub("<.*?>", "", text)) for text in found]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def undrawn(monkeypatch):
    """Figures are made, and only the slow step of rendering them is left out."""
    monkeypatch.setattr(html_writer, "_address", lambda picture, width: "data:,")


def test_a_report_has_its_parts_in_order_and_its_scenario_gives_the_answer_again(
    cli, examples, path, tmp_path
):
    words = ("--time-unit", "hours", "--currency", "EUR", "--per-year", 4000, "--upper", 400)
    done = cli(
        "optimize",
        examples / "records" / "pumps.toml",
        *words,
        "--draws",
        50,
        "--report",
        path,
        "--json",
    )
    cost, saving = (f"{float(f'{v:.3g}'):,.0f}" for v in done.json["per_year"].values())
    assert said(path)[0].startswith(
        f"Replace at 400 hours. In the long run this costs {cost} EUR a year, "
        f"and saves {saving} EUR"
    )
    assert said(path, "<h2>(.*?)</h2>") == [
        "Cautions",
        "How sure is this?",
        "Cost in EUR a year",
        "The figures",
        "Assumptions",
        "What was read",
        "To reproduce it",
    ]
    account, command, scenario = said(path, "<pre>(.*?)</pre>")
    assert account.startswith("Read 60 rows")
    assert command.startswith("replacement optimize")
    assert "--upper 400" in command
    assert rc.load(json.loads(scenario)).optimize(upper=400).cost == done.json["cost"]
    assert not re.search(r"""(?:src|srcset|href)="(?!data:)|url\(|@import""", path.read_text())


@pytest.mark.parametrize("name", sorted(rc.models()))
@pytest.mark.slow
def test_every_model_has_a_report(name, path, undrawn):
    best = rc.load({**rc.models()[name].examples[0], "model": name, **UNITS}).optimize()
    rc.write_report(best, path)
    text = " ".join(said(path, "<main>(.*?)</main>"))
    assert not re.search(r"\b(nan|None)\b|\{\}", text)
    assert rc.load(json.loads(said(path, "<pre>(.*?)</pre>")[-1])).optimize().cost == pytest.approx(
        best.cost
    )


def test_a_strangers_model_is_reported_in_its_own_words(path, undrawn):
    @attrs.frozen(kw_only=True)
    class Descale(rc.ReplacementModel):
        """Descale a <b>boiler</b> whose fuel bill grows with the scale."""

        decision = rc.Decision(
            meaning="time between cleanings", advice="Descale every {}", never="never descale"
        )
        cleaning: float = rc.fields.cost("cost of one cleaning")

        def cycle(self, x):
            return self.cleaning + 50 * x**2, x

    scenario = {"model": Descale, "cleaning": 200, **UNITS}
    rc.write_report(rc.load(scenario).optimize(), path)
    assert said(path) == ["Descale every 2 years. In the long run this costs 200 EUR a year."]
    assert "&lt;b&gt;boiler" in path.read_text()
    assert "200 (cost of one cleaning)" in path.read_text()
    rc.write_report(rc.plan_fleet(scenario, {"age": [1.5, 3]}), path)
    assert said(path)[0].startswith(
        "Descale every 2 years: 1 of the 2 assets is due now, and 1 more"
    )
    assert "When the assets fall due" in said(path, "<h2>(.*?)</h2>")


@pytest.mark.parametrize(
    ("changes", "lead"),
    [
        (
            {"lifetime": rc.Exponential(scale=10)},
            "Run to failure. In the long run this costs 500 EUR a year.",
        ),
        ({"require": "cost<=1"}, "The requirement cannot be met. No decision meets cost<=1."),
        ({"require": "failure_share<=0.001"}, "%) more than 'run to failure'."),
        (
            {"require": "failure_share<=0.1"},
            "years, to meet failure_share<=0.1 (share of units that fail in service). In the",
        ),
        ({"discount_rate": 0.05}, "in today's money, a saving of"),
    ],
)
def test_the_lead_of_an_unusual_answer(changes, lead, path, undrawn):
    rc.write_report(rc.load(PUMP | UNITS | changes).optimize(), path)
    assert lead in said(path)[0]


@pytest.mark.parametrize(
    ("words", "lead"),
    [
        (
            "compare pump-options.toml",
            "'block-first' is the best of 5 comparable policies. In the long run",
        ),
        (
            "fit records/simulated-pumps.csv --family weibull",
            "can pay. One unit in ten fails by an age of 456 hours",
        ),
        ("fit records/simulated-pumps.csv --family weibull --by Site", "Wear-out shows in"),
        (
            f"forecast {FLEET} --periods 4 --period-length 5",
            "allow 474000 for about 35 planned replacements and 5.9 failures.",
        ),
        (
            f"fleet {FLEET} --time-unit years",
            "14 of the 40 assets are due now",
        ),
        (
            f"fleet {FLEET} --budget 1e9 --period-length 1",
            "The cap costs nothing",
        ),
        (
            f"fleet {FLEET} --budget 0 --period-length 1",
            "Replace none of the 40 assets",
        ),
    ],
)
def test_each_command_writes_one(cli, examples, monkeypatch, path, words, lead, undrawn):
    monkeypatch.chdir(examples)
    assert cli(*words.split(), "--report", path).exit_code == 0
    assert lead in said(path)[0]


def test_a_large_untidy_fleet_gives_a_small_file_with_the_most_urgent_first(path):
    size = 3_000
    ages, costs = np.linspace(0, 9, size), np.where(np.arange(size) % 3, 5000, -1)
    names = [f"{n} {'long ' * 400}" for n in range(size)]
    plan = rc.plan_fleet(
        PUMP | UNITS, {"id": names, "age": ages, "failure_cost": costs}, period_length=1
    )
    rc.write_report(plan, path)
    assert path.stat().st_size < 200_000
    assert said(path, r"<tr><td>(\d+) long")[:3] == ["2999", "2998", "2996"]
    assert any("leave out 1,000 of 3,000 rows" in one for one in said(path, "<li>(.*?)</li>"))


def test_a_report_is_refused_before_the_work(cli, examples, tmp_path, path, monkeypatch):
    scenario = examples / "pump.toml"
    assert (
        "end its name in .html" in cli("optimize", scenario, "--report", tmp_path / "a.pdf").stderr
    )
    assert (
        "one asset"
        in cli("optimize", scenario, "--failure-cost", "[4, 5]", "--report", path).stderr
    )
    path.write_text("age\n1\n")
    assert "it is an input" in cli("fleet", scenario, path, "--report", path).stderr
    monkeypatch.setitem(sys.modules, "jinja2", None)
    done = cli("optimize", scenario, "--report", path)
    assert (done.stdout, path.read_text()) == ("", "age\n1\n")
    assert 'pip install ".[report]"' in done.stderr


def test_a_fleet_in_groups_is_told_of_every_groups_fit(examples, path, undrawn):
    records = {
        "records": examples / "records" / "simulated-pumps.csv",
        "family": "weibull",
        "by": "Site",
    }
    rc.write_report(
        rc.plan_fleet(PUMP | {"lifetime": records}, {"Site": ["North", "South"], "age": [9, 9]}),
        path,
    )
    assert "estimated from 28 failures" in path.read_text()
    assert said(path, "<dt>(.*?)</dt>")[:2] == ["Site 'North'", "Site 'South'"]


def stations(examples, budget):
    files = (examples / "fleet" / n for n in ("stations.toml", "simulated-stations.csv"))
    return rc.plan_fleet(*files, as_of="2025-12-31", budget=budget, periods=5)


@pytest.mark.slow
def test_a_capped_plan_leads_with_its_own_saving(examples, path, undrawn):
    rc.write_report(plan := stations(examples, 80_000), path)
    coming = rc.forecast(plan)
    saved = f"{float(f'{coming.baseline_spend.sum() - coming.spend.sum():.3g}'):,.0f} EUR"
    assert f"This plan saves about {saved} over 5 years against 'run to failure'." in said(path)[0]
    assert said(path, "<li><b>(.*?)</li>")[0].startswith(f"{saved} saved by this plan")
    totals = said(path, r"<td>total</td>(.*?)</tr>")[1]
    assert totals.endswith(f"{coming.spend.sum():,.0f}{coming.baseline_spend.sum():,.0f}")
    assert "schedule" not in said(path, "How sure is this(.*?)</section>")[0]


def test_a_plan_that_replaces_nothing_saves_nothing_on_its_own_units(examples, path, undrawn):
    scenario = PUMP | UNITS | {"lifetime": rc.Weibull(shape=2.5, scale=100)}
    rc.write_report(rc.plan_fleet(scenario, {"age": [60, 80]}, budget=1, periods=5), path)
    assert said(path)[0].startswith("Replace none of the 2 assets")
    assert "This plan saves nothing over 5 years" in said(path)[0]
    assert not any("long run" in figure for figure in said(path, "<li><b>(.*?)</li>"))


def test_the_table_lists_all_that_is_scheduled_under_names_that_can_be_told_apart(path, undrawn):
    names = [f"Pump\xa0{n}\u3000A" for n in range(58)] + [f"{'x' * 300} {end}" for end in "AB"]
    register = {"id": names, "age": [9] * 60}
    rc.write_report(rc.plan_fleet(PUMP | UNITS, register, budget=30_000, periods=2), path)
    shown = said(path, r"<tr><td>([Px].*?)</td>")
    assert sorted(shown)[:58] == sorted(names[:58])
    assert [(name[-1], "…" in name) for name in sorted(shown)[58:]] == [("A", True), ("B", True)]


def test_cents_are_true_or_left_out(path, undrawn):
    best = rc.load(PUMP | UNITS | {"failure_cost": 500, "preventive_cost": 100}).optimize()
    rc.write_report(best, path)
    assert "costs 34.62 EUR a year, and saves 21.73 EUR a year" in said(path)[0]


def test_a_price_keeps_its_digits_beside_a_larger_one(path, undrawn):
    register = {"id": ["a", "b"], "age": [9, 30], "preventive_cost": [21.73, 150]}
    scenario = PUMP | UNITS | {"failure_cost": 300}
    plan = rc.plan_fleet(scenario, register, budget=200, periods=2)
    rc.write_report(plan, path)
    cells = said(path, r"<td.*?>(.*?)</td>")
    waiting, price = cells[cells.index("a") + 2 :][:2]
    assert price == "21.73"
    assert float(waiting) == pytest.approx(plan.cost_of_waiting[0], abs=0.005)


def test_a_lead_holds_what_it_was_asked_about(cli, examples, path, undrawn):
    records = examples / "records" / "simulated-sites.csv"
    words = "--failure-cost 5000 --preventive-cost 1000 --time-unit hours --currency EUR --draws 0"
    site = ("--lifetime.covariate", "Site=coast")
    asked = ("--age", 100, "--require", "cost<=9", "--report", path)
    done = cli("optimize", "age", "--records", records, *site, *words.split(), *asked)
    assert done.exit_code == 0, done.stderr
    assert said(path)[0].startswith("At Site = coast, replace at")
    assert "to meet cost<=9 EUR per hour. A unit aged 100 hours is due in" in said(path)[0]


@pytest.mark.parametrize(
    "words",
    [
        "optimize pump.toml --lifetime.shape [1,2] --age 5",
        "sweep pump.toml --vary lifetime.shape=1,2",
        "simulate pump.toml --lifetime.shape [1,2] --cycles 100",
        "fit TWO --family loglogistic",
    ],
)
def test_no_table_prints_inf(words, cli, examples, tmp_path, monkeypatch):
    (two := tmp_path / "two.csv").write_text("hours\n1\n900\n")
    monkeypatch.chdir(examples)
    done = cli(*words.replace("TWO", str(two)).split())
    assert re.search("never|infinite|or more", done.stdout)
    assert not re.search(r"\binf\b", done.stdout)
