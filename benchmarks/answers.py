"""Whether the studies' answers hold: verdicts at three times the horizon, a fleet against a grid, and our methods
against the published ones inside the twin.

python -m benchmarks.answers [horizons] [sizing] [methods] [--scenarios NAME ...] [--seeds N ...]
"""

import numpy as np

import twin
from benchmarks.tables import print_table, run_parts
from twin.experiments.intervals import in_words, interval
from twin.scenario.shipped import shipped_scenarios

STAGES = {
    "consolidation": ("air_cost", "consolidate", ("milp", "lagheur", "lagheur0", "2knap", "bestfit")),
    "assignment": ("total_cost", "assign", ("milp", "h-poly", "m-exp")),
    "loading": ("last_mile_cost", "load", ("extreme-point",)),
    "balance": ("last_mile_cost", "balance", ("mdlbra", "recovery")),
}
"""By policy: the figure that it decides, its command, and the published methods that can run at this size."""
LONG_EFFORT = 300


def horizons(options):
    def rows():
        for name in options.scenarios or shipped_scenarios():
            scenario = twin.load_scenario(name)
            if not scenario.variants:
                continue
            days = scenario.to_dict()["days"]
            longer = scenario.override({"days": 3 * days})
            studies = [twin.compare(each, None, 4, figures="total_cost", confidence=0.8) for each in (scenario, longer)]
            for pair in zip(*(study.differences.itertuples() for study in studies), strict=True):
                cells = (f"{row.difference:+,.0f} ± {(row.high - row.low) / 2:,.0f}" for row in pair)
                yield name, pair[0].variant, days, *cells, *(row.verdict for row in pair)

    header = ["Scenario", "Variant", "Days", "Cost", "At three times", "Verdict", "At three times"]
    print_table("Variant less base, 4 replications", header, rows())


def sizing(options):
    scenario, required = twin.load_scenario("last-mile").override({"days": 3}), "on_time>=95"
    vary = {"last_mile.fleet.van.count": list(range(1, 8)), "last_mile.fleet.truck.count": list(range(4))}

    def rows():
        for seed in options.seeds:
            grid = twin.sweep(scenario, vary, 8, require=required, confirmations=8, seed=seed)
            race = twin.size(scenario, required, 8, seed=seed)
            runs = [len(it.replications) + int(it.confirmations["replications"][::2].sum()) for it in (grid, race)]
            found = ", ".join(f"{row.get('count', 1)} {row['name']}" for row in race.best["last_mile.fleet"])
            yield seed, "{} van, {} truck".format(*grid.best.values()), runs[0], found, runs[1]

    print_table(f"The cheapest fleet with {required}", ["Seed", "Grid", "Runs", "`twin size`", "Runs"], rows())


def methods(_):
    """One stage changes at a time, on the same days. Loaders are compared on routes that are made first."""
    base = twin.load_scenario("full-chain").override({"days": 4, "policies.booking": "known"})

    def measured(changes, figure, kind):
        runs = [twin.run(base.override(changes), seed=seed) for seed in range(1, 5)]
        seconds = [run.tables["decisions"].groupby("kind")["seconds"].sum().get(kind, 0) for run in runs]
        return np.array([run.figures[figure] for run in runs]), float(np.mean(seconds))

    def rows():
        for policy, (figure, kind, published) in STAGES.items():
            common = {"last_mile.planning_fill": 0.75} if policy == "loading" else {}
            ours, our_s = measured(common, figure, kind)
            for method in published:
                for effort in (None, LONG_EFFORT)[: 1 if method == "recovery" else 2]:
                    changes = {f"policies.{policy}.method": method} | (
                        {f"policies.{policy}.effort": effort} if effort else {}
                    )
                    theirs, their_s = measured(common | changes, figure, kind)
                    dearer = in_words(interval(100 * (theirs / ours - 1), 0.95), "%", signed=True)
                    yield policy, f"`{method}`", effort or "ours", f"`{figure}`", dearer, their_s / our_s

    header = ["Stage", "Method", "Effort", "Figure", "Dearer than `auto` by", "Times the seconds"]
    print_table("Four days of full-chain, 4 replications", header, rows(), 1)


if __name__ == "__main__":
    run_parts(
        __doc__,
        [horizons, sizing, methods],
        scenarios={"nargs": "+"},
        seeds={"nargs": "+", "type": int, "default": [1]},
    )
