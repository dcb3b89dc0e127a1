"""`twin init`."""

from __future__ import annotations

from collections import Counter
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.cli import reading, scenarios
from twin.cli.options import key_values
from twin.domain.commands import quoted
from twin.domain.errors import InputError, refuse

if TYPE_CHECKING:
    from twin.scenario.starter import Starter
    from twin.scenario.starter_map import StarterMap
    from twin.tables import Table

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write it. No file is overwritten.")]
Shipped = Annotated[
    str | None,
    typer.Option("--example", "--from", metavar="NAME", help="The shipped scenario to copy; else full-chain."),
]
Orders = Annotated[Path | None, reading.option("--orders", "FILE", "Write a scenario around this table of orders.")]
Products = Annotated[Path | None, reading.option("--products", "FILE", "A table of the products that the orders name.")]
Shipments = Annotated[Path | None, reading.option("--shipments", "FILE", "Or around this history of air shipments.")]
Tariffs = Annotated[Path | None, reading.option("--tariffs", "FILE", "A table of what ULDs cost, by destination.")]
Vehicle = Annotated[str | None, reading.option("--vehicle", "NAME", "A built-in vehicle; else the smallest that fits.")]
Hub = Annotated[
    str | None,
    reading.option("--hub", "LAT,LON", "The depot, or its address; else the first --depot, or amid the customers."),
]
Map = Annotated[Path | None, reading.option("--map", "FILE", "An OpenStreetMap extract, for addresses and roads.")]
Fleet = Annotated[Path | None, reading.option("--fleet", "FILE", "Your vehicles, a row each; else it sizes a fleet.")]
Customers = Annotated[Path | None, reading.option("--customers", "FILE", "Their positions, windows and needs.")]
Depots = Annotated[list[str] | None, reading.option("--depot", "NAME=LAT,LON", "A further depot. Repeatable.")]
Timezone = Annotated[str | None, reading.option("--timezone", "ZONE", "The zone of the table's times; else UTC.")]


def init(
    folder: Folder = Path(),
    shipped: Shipped = None,
    orders: Orders = None,
    products: Products = None,
    vehicle: Vehicle = None,
    hub: Hub = None,
    timezone: Timezone = None,
    read: reading.Read = None,
    extract: Map = None,
    shipments: Shipments = None,
    tariffs: Tariffs = None,
    fleet: Fleet = None,
    depots: Depots = None,
    customers: Customers = None,
) -> None:
    """Write a scenario to start from: a shipped one, or one around your own orders or air shipments.

    Example: twin init my-depot --orders export.xlsx --hub 52.52,13.40
    """
    from twin.scenario.shipped import DEFAULT, SCENARIO_FILE, shipped_scenarios
    from twin.scenario.starter import shipped_files
    from twin.scenario.starter_map import StarterMap

    if tariffs and not shipments:
        raise InputError("--tariffs goes with --shipments. Add --shipments FILE, or leave it out.")
    if shipments:
        others: dict[str, object] = {
            "example": shipped,
            "orders": orders,
            "products": products,
            "vehicle": vehicle,
            "hub": hub,
        }
        others |= {"map": extract, "fleet": fleet, "depot": depots, "customers": customers}
        refuse(f"--{flag} does not go with --shipments. Leave one of them out." for flag in others if others[flag])
        files = _around_shipments(folder, shipments, tariffs, read, timezone or "UTC")
    elif orders is None:
        given = {"products": products, "vehicle": vehicle, "hub": hub, "timezone": timezone, "read": read}
        given |= {"map": extract, "fleet": fleet, "depot": depots, "customers": customers}
        refuse(f"--{flag} goes with --orders. Add --orders FILE, or leave it out." for flag in given if given[flag])
        files = shipped_files(shipped or (folder.name if folder.name in shipped_scenarios() else DEFAULT))
    elif shipped:
        raise InputError("--example copies a shipped scenario, and --orders makes a new one. Give only one of them.")
    elif fleet and vehicle:
        raise InputError("--fleet lists your vehicles, and --vehicle chooses the type of a new fleet. Give only one.")
    else:
        on_map = StarterMap(extract, folder) if extract else None
        choices = {"vehicle": vehicle, "hub": _point(hub, bool(extract)), "timezone": timezone or "UTC", "map": on_map}
        further = (
            {"name": name} | (_point(at, bool(extract), "--depot") or {})
            for name, at in key_values(depots, "--depot").items()
        )
        beside = {"products": products, "customers": customers, "fleet": fleet}
        files = _around_orders(folder, orders, beside, read, depots=tuple(further), **choices)
    written = _write_new(folder, files)
    print(f"Wrote {', '.join(map(str, written))}.")
    if orders and on_map:
        _check_on_map(on_map, folder / SCENARIO_FILE)
    print(f"Run it with: twin run {quoted(folder / SCENARIO_FILE)}")
    if orders:
        print(f"Plan its first day with: twin plan {quoted(folder / SCENARIO_FILE)}")
    if shipments:
        print(f"Find how many ULDs to hold with: twin commit {quoted(folder / SCENARIO_FILE)}")


def _check_on_map(on_map: StarterMap, file: Path) -> None:
    """After the files are written, so that what is wrong can be put right in them."""
    from twin.scenario.scenario import load_scenario

    on_map.book.save()
    for note in on_map.book.notes:
        print(f"Wrote {on_map.book.path} ({note}).")
    try:
        load_scenario(file)
    except InputError as error:
        raise InputError(*error.faults, f"The scenario is written. Then try: twin check {quoted(file)}") from None


def _point(text: str | None, has_map: bool, flag: str = "--hub") -> dict[str, str] | None:
    if text is None:
        return None
    if has_map and any(map(str.isalpha, text)):
        return {"address": text}
    if len(parts := text.replace(",", " ").split()) != 2:
        remedy = "Write LAT,LON with decimal points, such as 52.52,13.40. An address needs --map."
        raise InputError(f'{flag}: "{text}" is not a position. {remedy}')
    return {"lat": parts[0], "lon": parts[1]}


def _around_orders(
    folder: Path, orders: Path, beside: dict[str, Path | None], read: list[str] | None, **choices: Any
) -> dict[str, bytes]:
    from twin.live.day_plan.first_fleet import counts_needed
    from twin.scenario import specs
    from twin.scenario.inputs.history import Past
    from twin.scenario.problem_files.sources import READ_HINT, Tables
    from twin.scenario.starter import Starter
    from twin.tables.source import hinting

    further = {"products": specs.PRODUCTS, "customers": specs.CUSTOMERS, "fleet": specs.FLEET}
    tables = Tables(orders, read, *further.values())
    with hinting(READ_HINT):
        choices |= {name: tables.source(further[name], file) for name, file in beside.items() if file}
        starter = Starter(tables.source(), sized=counts_needed, **choices)
        for table in starter.tables.values():
            _show_reading(table)
        scenario = starter.scenario()
    print(f"Orders: {scenarios.totals([order.items for order in starter.inputs.orders], starter.inputs.products)}.")
    print(f"Dates: {Past(starter.config, starter.inputs.orders).summary()}.")
    if starter.fleet:
        counts = Counter(vehicle.type_name for vehicle in starter.inputs.vehicles.values())
    else:
        counts = Counter({entry["vehicle"]: entry["count"] for entry in scenario["last_mile"]["fleet"]})
    vehicles = ", ".join(f"{count} x {name}" for name, count in counts.items())
    hub, days = ", ".join(map(str, scenario["last_mile"]["hub"].values())), scenario["days"]
    print(f"Hub at {hub}; fleet {vehicles}; {days} day{'s' * (days > 1)} from {scenario['start']}.")
    if starter.depots and not starter.hub:
        name = starter.depots[0]["name"]
        print(f"With no --hub, the hub stands at the depot {name}. Vehicles that name no depot are based there.")
    _show_delivery_days(starter)
    return starter.files(scenario, folder)


def _around_shipments(
    folder: Path, shipments: Path, tariffs: Path | None, read: list[str] | None, timezone: str
) -> dict[str, bytes]:
    from twin.scenario import specs
    from twin.scenario.air_starter import AirStarter
    from twin.scenario.inputs.history import Past
    from twin.scenario.problem_files.sources import READ_HINT, Tables
    from twin.tables.source import hinting

    tables = Tables(shipments, read, specs.TARIFFS)
    with hinting(READ_HINT):
        starter = AirStarter(tables.source(), tables.source(specs.TARIFFS, tariffs) if tariffs else None, timezone)
        for table in (starter.table, *starter.priced):
            _show_reading(table)
        scenario = starter.scenario()
    for flight in scenario["air"]["flights"]:
        cargo = [each.items for each in starter.inputs.shipments if each.to == flight.get("to", "")]
        print(f"Shipments for {flight['name']}: {scenarios.totals(cargo, starter.inputs.products)}.")
    print(f"Dates: {Past(starter.config, starter.inputs.shipments).summary()}.")
    guessed = "The flights' days, the spot market and the cost of rolling" + ("" if tariffs else ", and the tariff,")
    print(f"{guessed} are guesses, and they decide the answer. Put your own into the scenario.")
    return starter.files(scenario, folder)


def _show_delivery_days(starter: Starter) -> None:
    from twin.scenario.problem_files.sources import READ_OPTION
    from twin.scenario.starter import EVERY_DAY, GOES_EARLY, WORKING_DAYS
    from twin.tables.source import column_option

    if columns := starter.holding_back():
        options = " ".join(column_option(READ_OPTION, name, header) for name, header in columns.items())
        print(f"{GOES_EARLY} To hold them back, see the scenario's comments, or add:\n  {options}")
    if starter.meets_a_weekend():
        print(f"{EVERY_DAY} For working days only, add under last_mile: {WORKING_DAYS}")


def _show_reading(table: Table) -> None:
    rows = [("Column", "Your header", "First value", "Read")]
    for name, header in table.headers.items():
        rows.append((name, header, _first_value(table, name), table.manners.get(name, "")))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
    print(table.notes[0], *(f"  {line}" for line in [*lines, *table.notes[1:]]), "", sep="\n")


def _first_value(table: Table, name: str) -> str:
    """That of the first row. If it has none, the first that there is follows with its row."""
    values, nothing = table.columns[name], "no limit" if name == "max_top_kg" else "none"
    row = next((row for row, value in enumerate(values) if value is not None), None)
    if row is None:
        return nothing
    where = table.place(row).removeprefix(f"{table.name}, ")
    return f"{nothing} ({where}: {_shown(values[row])})" if row else _shown(values[0])


def _shown(value: Any) -> str:
    from twin.tables.units import Seconds, format_time_of_day

    if isinstance(value, datetime):
        return f"{value.day} {value:%b %Y %H:%M}"
    if isinstance(value, Seconds):
        return format_time_of_day(value)
    text = ", ".join(value) if isinstance(value, tuple) else f"{value:.8g}" if isinstance(value, float) else str(value)
    return " ".join(text.split())[:30]


def _write_new(folder: Path, files: dict[str, bytes]) -> list[Path]:
    """All the files or none. A table that is there already, byte for byte, needs no writing."""
    from twin.results.staging import writing
    from twin.scenario.shipped import SCENARIO_FILE

    with writing(folder), ExitStack() as undo:
        new = {
            folder / name: content
            for name, content in files.items()
            if name == SCENARIO_FILE or not _holds(folder / name, content)
        }
        remedy = "To write it afresh, delete or rename it and run this again. Or name another folder."
        refuse(f"{path} exists already, and is kept with any edits. {remedy}" for path in new if path.exists())
        for path, content in new.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                undo.callback(path.unlink)
                file.write(content)
        undo.pop_all()
    return list(new)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
