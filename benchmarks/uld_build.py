"""Builds the ULDs of Felix Brandt's ACLPP flights in 3D, beside the author's own plans.

    python -m benchmarks.uld_build FOLDER [--flights LH8400] [--effort 1000]

FOLDER holds `base/` and `masterdata/` of the ACLPP instances. Each flight is offered the ULDs that the author's plan
builds, type for type, and `--spare` more main-deck pallets. A pallet costs the same whatever it carries.
"""

import argparse
import json
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from ruamel.yaml import YAML

import twin
from benchmarks.tables import print_table
from twin.domain.catalogue import ULDS

OUR_TYPES = {"ake": "ake", "pmc_F_ld": "pmc-lower", "pmc_md11f_md": "pmc-main", "pge_md11f_md": "pge-main"}
UPRIGHT_ONLY = 5


def shipment_rows(segment: dict) -> list[dict]:
    return [
        {
            "shipment": name,
            **{"length_cm": piece["lng"], "width_cm": piece["lat"], "height_cm": piece["height"]},
            **{"weight_kg": piece["weight"], "count": piece["amount"], "goods": piece.get("specials", "")},
            "vertical": "height" if piece["allowed_rotations"] == UPRIGHT_ONLY else "any",
        }
        for name, shipment in segment["shipments"].items()
        for piece in shipment["pieces"].values()
    ]


def scenario_of(segment: dict, offered: Counter, separate: list, effort: int) -> twin.Scenario:
    flight = {"name": "F", "departs": "12:00", "releases": []}
    flight["allotments"] = [{"uld": uld, "count": count} for uld, count in offered.items()]
    # A spare costs a little more than its volume is worth, so the author's own types are used first.
    tariffs = [
        {"uld": uld, "pivot_kg": 0, "fixed_cost": 50 + 10 * ULDS[uld].hold.volume_m3, "over_pivot_rate": 0}
        for uld in offered
    ]
    air = {"flights": [flight], "tariffs": tariffs, "shipments": shipment_rows(segment), "separate": separate}
    data = {
        "start": "2015-11-23",
        "air": air | {"build_3d": True, "return_fees": [{"notice": 0, "share": 0}]},
        "costs": {"roll_per_kg": 1000},
        "policies": {"loading": {"effort": effort}, "consolidation": {"effort": effort}},
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "scenario.yaml").write_text(json.dumps(data))
        return twin.load_scenario(folder)


def compare(path: Path, separate: list, effort: int, spare: int) -> list:
    (segment,) = YAML(typ="safe").load(path)["segments"].values()
    authors = Counter(OUR_TYPES[uld["uld_type"].removesuffix("_cad")] for uld in segment["built_ulds"].values())
    run = twin.run(scenario_of(segment, authors + Counter({"pmc-main": spare}), separate, effort))
    flown = run.ulds[run.ulds["status"] == "flown"]
    theirs = [authors.total(), sum(ULDS[uld].hold.volume_m3 for uld in authors.elements())]
    theirs.append(sum((segment.get("offloads") or {}).values()))
    ours = [len(flown), float(flown["volume_m3"].sum()), int(run.figures["pieces_rolled"]), run.about.seconds]
    return [path.name[:14], int(run.tables["shipments"]["pieces"].sum()), *theirs, *ours]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--flights", default="LH8400")
    parser.add_argument("--effort", type=int, default=200)
    parser.add_argument("--spare", type=int, default=4)
    options = parser.parse_args()
    warnings.simplefilter("ignore", twin.InputWarning)
    rules = YAML(typ="safe").load(options.folder / "masterdata/separation.yaml")["separation_constraints"]
    separate = [[rule["code_a"], rule["code_b"]] for rule in rules]
    paths = sorted(options.folder.glob(f"base/{options.flights}*.yaml"))
    rows = [compare(path, separate, options.effort, options.spare) for path in paths]
    rows.append(["all", *map(sum, list(zip(*rows, strict=True))[1:])])
    header = ["Flight", "Pieces", "Author's ULDs", "m3", "left", "Our ULDs", "m3", "left", "Seconds"]
    print_table("ULDs built in 3D", header, rows, decimals=0)


if __name__ == "__main__":
    main()
