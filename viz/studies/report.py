"""The report of replications, of a comparison or of a sweep."""

from __future__ import annotations

import re

import pandas as pd

from twin.domain.errors import InputError
from twin.experiments import intervals
from twin.experiments.committing.commit import Commitment
from twin.experiments.committing.showing import close_calls_table, curves_table, lanes_table, ulds_table
from twin.experiments.comparison import BASE, Comparison, finding, paired_differences
from twin.experiments.intervals import in_words, written
from twin.experiments.replications import Replications
from twin.experiments.sizing.size import Sizing
from twin.experiments.study import Study, interval_in, spoken
from twin.experiments.sweeping.sweep import Sweep, settings_table
from twin.experiments.versions import package_versions
from twin.results.figures import meaning
from twin.scenario.yaml_files import dump_yaml
from viz import words
from viz.pages.page import Finding, Page, Tile
from viz.studies.changes import what_differs
from viz.studies.commitment import cost_curves
from viz.studies.differences import differences
from viz.studies.responses import responses, trade_off
from viz.studies.sizing import cost_against_service, fleets_table
from viz.studies.spread import spread
from viz.studies.tornado import tornado

MOST_ROWS, MOST_LINES, MOST_IN_LEAD = 200, 2000, 2
CAVEAT = "Intervals allow for chance, not for errors in the scenario."


def study_report(study: Study) -> Page:
    """The report of any study, such as `twin.compare` returns. Its `save` writes one HTML file."""
    if isinstance(study, Comparison):
        page = _comparison(study)
    elif isinstance(study, Sweep):
        page = _sweep(study)
    elif isinstance(study, Commitment):
        page = _commitment(study)
    elif isinstance(study, Sizing):
        page = _sizing(study)
    elif isinstance(study, Replications):
        page = _replications(study)
    else:
        raise InputError(f"{study!r} is no study. Pass what replicate, compare or sweep returned; a run has `report`.")
    if len(study.failures):
        page.section("Failures", "These runs raised an error and are left out, so the figures may be biased.")
        failures = study.failures.drop(columns="traceback").astype(str).head(MOST_ROWS)
        page.table(failures.rename(columns=words.heading), "Failed replications")
    page.section("Assumptions", "Where the scenario gives no price or time of its own, a typical value stands in.")
    lines = dump_yaml(study.scenario.to_dict() | {"seed": study.seed}).splitlines()
    cut = ["# The rest is left out."] if len(lines) > MOST_LINES else []
    page.listing("The scenario before any change, with defaults filled in", "\n".join(lines[:MOST_LINES] + cut))
    return page


def _page(study: Study, kind: str, lead: str) -> Page:
    scope = [
        words.count(len(study.replications), "run"),
        f"{100 * study.confidence:g}% intervals",
        f"seed {study.seed}",
    ]
    scope += [f"{len(study.failures)} failed"] if len(study.failures) else []
    footer = f"{CAVEAT} Simulated by multidrop-twin {package_versions()['multidrop-twin']}."
    return Page(f"{study.scenario.name}: {kind}", " · ".join(scope), lead, footer)


def _tiles(means: pd.DataFrame, study: Study, prefix: str = "") -> list[Tile]:
    tiles = []
    for row in means[means["figure"].isin(study.figures)].itertuples():
        mean, low, high = written(interval_in(row))
        tiles.append(Tile(prefix + meaning(str(row.figure)).label, mean, str(row.unit), f"{low} to {high}"))
    return tiles


def _replications(study: Replications) -> Page:
    page = _page(study, "replications", " ".join(study.conclusion.splitlines()[len(study.figures) :]))
    page.tiles(_tiles(study.means, study))
    if "stops" in study.tables:
        _chances(page, study.tables["stops"])
    page.section("From run to run", "An interval is for the mean. Single runs scatter more widely, as the dots show.")
    for name in study.figures:
        page.chart(spread(study, name), meaning(name).label)
    page.section("All figures")
    table = pd.DataFrame(
        {
            "Figure": meaning(str(row.figure)).label,
            "Mean": in_words(interval_in(row), str(row.unit)),
            "Lowest run": words.number(study.replications[str(row.figure)].min()),
            "Highest run": words.number(study.replications[str(row.figure)].max()),
        }
        for row in study.means.itertuples()
    )
    page.table(table, "Means with their intervals")
    return page


def _chances(page: Page, stops: pd.DataFrame) -> None:
    page.section("Will each stop be on time?", "Eight runs in ten arrive between the early and the late time.")
    rows = stops.sort_values("on_time", kind="stable").head(MOST_ROWS)
    table = rows[["order", "vehicle", "stop"]].astype(str).rename(columns=words.heading)
    table["On time"] = rows["on_time"].map("{:.0f}%".format)
    for heading, name in (("Early", "p10"), ("Usual", "p50"), ("Late", "p90")):
        table[heading] = rows[name].dt.strftime("%H:%M").fillna("not reached")
    page.table(table, "The least likely first", "All are in stops.csv." if len(stops) > MOST_ROWS else "")


def _comparison(study: Comparison) -> Page:
    rows, count = study.differences, len(study._cases) - 1
    lead = " ".join([_found(rows), *study.conclusion.splitlines()[len(rows) :]])
    page = _page(study, f"{words.count(count, 'variant')} compared", lead)
    page.tiles(_tiles(study.means[study.means["variant"] == BASE], study, "Base · "))
    page.findings("What each variant does", [Finding(str(r.variant), f"{finding(r)}.") for r in rows.itertuples()])
    page.section("Differences", "Each variant met the same orders, cargo and delays as the base.")
    for name in study.figures:
        page.chart(differences(study, name), meaning(name).label)
    gain = "Pairing gain is how many times as many replications the same interval would take on independent days."
    table = rows.assign(figure=rows["figure"].map(lambda name: meaning(name).label), difference=_changes(rows))
    columns = ["variant", "figure", "difference", "verdict", "pairing_gain"]
    page.table(table[columns].rename(columns=words.heading), "Variant less base", gain)
    page.section("All figures")
    note = "These intervals allow for every cell of the table, so they are wider. A star marks a clear difference."
    page.table(_all_differences(study), "The base's mean, and each variant's difference from it", note)
    page.section("Variants")
    page.facts([(case.name, what_differs(study, case)) for case in study._cases[1:]])
    return page


def _found(rows: pd.DataFrame) -> str:
    """The first differences that are clear of noise, or why there are none."""
    clear, verdicts = rows[rows["verdict"].isin([intervals.HIGHER, intervals.LOWER])], set(rows["verdict"])
    figures = " or ".join(map(spoken, dict.fromkeys(rows["figure"])))
    if verdicts == {intervals.IDENTICAL}:
        return f"There is no difference in {figures} in any replication."
    if verdicts == {intervals.UNKNOWN}:
        return "There are too few values to compare."
    if clear.empty:
        return f"No difference in {figures} can be told from noise."
    sentences = [f"{row.variant} {finding(row)}." for row in clear.head(MOST_IN_LEAD).itertuples()]
    if (more := len(clear) - MOST_IN_LEAD) > 0:
        sentences.append(f"{words.count(more, 'more difference is', 'more differences are')} clear of noise.")
    return " ".join(sentences)


def _changes(rows: pd.DataFrame) -> list[str]:
    return [in_words(interval_in(row, "difference"), str(row.unit), signed=True) for row in rows.itertuples()]


def _all_differences(study: Comparison) -> pd.DataFrame:
    base = study.means[study.means["variant"] == BASE]
    rows = paired_differences(study.replications, study._cases, list(base["figure"]), study.confidence)
    stars = [" *" if verdict in (intervals.HIGHER, intervals.LOWER) else "" for verdict in rows["verdict"]]
    rows["cell"] = [change + star for change, star in zip(_changes(rows), stars, strict=True)]
    columns = {"Figure": [meaning(name).label for name in base["figure"]]}
    columns[BASE] = [f"{written(interval_in(row))[0]} {row.unit}" for row in base.itertuples()]
    return pd.DataFrame(columns | {f"{name} ": list(own["cell"]) for name, own in rows.groupby("variant", sort=False)})


def _sweep(study: Sweep) -> Page:
    first, *others = study.conclusion.splitlines()
    page = _page(study, "a sweep", first)
    if study._winner:
        page.tiles(_tiles(study.confirmations[study.confirmations["setting"] == study._winner], study, "Best · "))
    page.text(" ".join(others))
    page.section("Responses", _design(study))
    for name in study.figures:
        page.chart(responses(study, name), meaning(name).label)
    if len(study.figures) > 1:
        page.chart(trade_off(study), f"{meaning(study.figures[0]).label} against {spoken(study.figures[1])}")
    ends = "Each bar joins the two values of a key that differ most, averaged over the other keys."
    page.section("What matters most", ends + ("" if study._is_grid else " A range is fitted as a line."))
    for name in study.figures:
        page.chart(tornado(study, name), meaning(name).label)
    page.section("All settings")
    table = settings_table(study)
    note = f"These are the first {MOST_ROWS}; the table of means has all." if len(table) > MOST_ROWS else ""
    page.table(table.head(MOST_ROWS), "Means with their intervals", note, folded=len(table) > 20)
    return page


def _commitment(study: Commitment) -> Page:
    lines, currency = study.conclusion.splitlines(), study.scenario._config.currency
    advice = [line for line in lines if ", commit to " in line]
    page = _page(
        study, "the commitment of ULDs", re.sub(r"(?<=[:,] \w{3}) (?=\d)", "\N{NO-BREAK SPACE}", "\n".join(advice))
    )
    for line in lines[len(advice) :]:
        page.text(line)
    page.section("The commitment")
    page.table(ulds_table(study), f"ULDs, and what fewer or more would add to the cost of a week ({currency})")
    if len(close := close_calls_table(study)):
        note = "Against the choice: on the fresh samples with its interval, on those of the search, and in a bad week."
        page.table(close, f"Too close to call ({currency} a week)", note)
    note = "One week in ten costs more than the bad week. Cargo that rolled is counted once."
    page.table(lanes_table(study), f"A mean week, in {currency} and kg", note)
    page.listing("The allotments, as a variant for the scenario", dump_yaml({"variants": {"committed": study.best}}))
    page.section("Cost against the number of ULDs", "One departure changes, and the others keep the starred choice.")
    for lane in dict.fromkeys(study.curves["lane"]):
        page.chart(cost_curves(study, lane), f"Lane: {lane}")
    page.table(curves_table(study), f"The lane's mean week at each point, in {currency} and kg", folded=True)
    return page


def _sizing(study: Sizing) -> Page:
    first, *others = study.conclusion.splitlines()
    page = _page(study, "the size of the fleet", first)
    page.text(" ".join(others))
    page.section("The fleets that were tried", "All met the same days. Those with few runs left the race early.")
    page.chart(cost_against_service(study), "Cost against service")
    page.table(fleets_table(study).head(MOST_ROWS), "Means")
    if study.best:
        page.listing("The fleet, as a variant for the scenario", dump_yaml({"variants": {"sized": study.best}}))
    return page


def _design(study: Sweep) -> str:
    if not study._is_grid:
        return "The settings form a Latin hypercube. Each dot is one of them, so the other keys vary from dot to dot."
    return "The settings form a grid. A key that a chart does not name is averaged over."
