"""Products: those of the catalogue, and those that a line describes by its own sizes."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from twin.domain.errors import InputWarning, suggest
from twin.domain.places import HUB
from twin.domain.product import Product
from twin.domain.vehicle import Vehicle
from twin.scenario import specs
from twin.scenario.inputs.sources import Sources
from twin.scenario.tables import Table

SIZES = ("length_cm", "width_cm", "height_cm", "weight_kg")
STEEL_KG_M3 = 7850
Row = Mapping[str, Any]


class Level(NamedTuple):
    opening: int
    up_to: int


class Lines:
    """Turns the lines of tables into products, and checks that some hold could carry each."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.products: dict[str, Product] = {}
        self.shares: dict[str, float] = {}
        self.catalogue_is_read = False

    def read_catalogue(self, holds: Sequence[Vehicle]) -> None:
        table = self.sources.table("products", specs.PRODUCTS)
        for index, row in enumerate(table.rows()):
            if product := self._described(row["product"], table, index, row, stocked=True):
                self.shares[product.id] = row["share"]
                self.require_fit(product, holds, table, index)
            if row["share"] < 0:
                self.sources.faults.append(f"{table.place(index, 'share')}: a share is not negative. Write 0 or more.")
        self.catalogue_is_read = len(self.shares) == len(table)

    def product_of(self, own_id: str, table: Table, index: int, row: Row) -> Product | None:
        """A line with sizes of its own is a product called `own_id`, unless it just repeats the catalogue's."""
        named = self.products.get(row["product"]) if row["product"] in self.shares else None
        if named and all(row[size] in (None, getattr(named, size)) for size in SIZES):
            return named
        if named:
            row = {**row, **{size: getattr(named, size) for size in SIZES if row[size] is None}}
        elif row["product"] and all(row[size] is None for size in SIZES):
            self.note_unknown(table, index, row["product"])
            return None
        while own_id in self.products:
            own_id += "'"
        return self._described(own_id, table, index, row, stocked=False)

    def note_unknown(self, table: Table, index: int, name: str) -> None:
        if self.catalogue_is_read:
            remedy = suggest(name, self.shares) if self.shares else "Add a products table, or the line's own sizes."
            self.sources.faults.append(f'{table.place(index, "product")}: there is no product "{name}". {remedy}')

    def require_fit(self, product: Product, holds: Sequence[Vehicle], table: Table, index: int) -> None:
        if holds and not any(map(product.fits, holds)):
            self.sources.faults.append(
                f"{table.place(index)}: a piece of {_sizes(product)} fits no vehicle of the fleet. "
                "Check its sizes and their unit, let it lie on another side (vertical), or add a larger vehicle."
            )

    def _described(self, name: str, table: Table, index: int, row: Row, stocked: bool) -> Product | None:
        if missing := [size for size in SIZES if row[size] is None]:
            self.sources.faults.append(
                f"{table.place(index)}: {', '.join(missing)} missing. "
                f"Give all of {', '.join(SIZES)}{'' if stocked else ', or name a product'}."
            )
            return None
        handling = {key: row[key] for key in ("vertical", "max_top_kg", "floor_only")}
        product = self.products[name] = Product(name, *(row[size] for size in SIZES), **handling, stocked=stocked)
        if product.weight_kg > STEEL_KG_M3 * product.volume_m3:
            doubt = f"{table.place(index)}: a piece of {_sizes(product)} is denser than steel. Check the units."
            warnings.warn(doubt, InputWarning, stacklevel=1)
        return product


def read_levels(sources: Sources, lines: Lines) -> dict[tuple[str, str], Level]:
    """By place and product."""
    table, places = sources.table("stock.levels", specs.STOCK), [HUB, *sources.config.base_names]
    levels = {}
    for index, row in enumerate(table.rows()):
        place = HUB if row["place"].lower() == HUB else row["place"]
        if place not in places:
            sources.faults.append(f'{table.place(index, "place")}: there is no base "{place}". {suggest(place, places)}')
        if row["product"] not in lines.shares:
            lines.note_unknown(table, index, row["product"])
        levels[place, row["product"]] = Level(row["level"] if row["stock"] is None else row["stock"], row["level"])
    return levels


def _sizes(product: Product) -> str:
    return f"{product.length_cm:g} x {product.width_cm:g} x {product.height_cm:g} cm and {product.weight_kg:g} kg"
