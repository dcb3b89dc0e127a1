"""Products: those of the catalogue, and those that a line describes by its own sizes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from twin.domain.demand import Items
from twin.domain.errors import refuse
from twin.domain.limits import MAX_PIECES
from twin.domain.places import HUB
from twin.domain.product import Product
from twin.domain.units import Contents
from twin.domain.vehicle import Vehicle
from twin.scenario import specs
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.product_names import catalogue_names
from twin.scenario.inputs.sources import Sources
from twin.scenario.plausibility import doubt_sizes
from twin.tables import Table
from twin.tables.likeness import likeliest

SIZES = ("length_cm", "width_cm", "height_cm", "weight_kg")
FIELDS = (*SIZES, "vertical", "max_top_kg", "floor_only")
UNSAID = (None, None, None, None, ("height",), None, False)
"""What each of the fields holds where a line says nothing."""


class Level(NamedTuple):
    opening: int
    up_to: int


class Lines:
    """Turns the lines of tables into products."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.products: dict[str, Product] = {}
        self.shares: dict[str, float] = {}
        self.needs: dict[str, tuple[str, ...]] = {}
        """What the catalogue's products ask of a vehicle."""
        self.held: set[str] = set()
        """Those with a stock level."""
        self.catalogue_is_read = False
        self.catalogue: Table | None = None
        self.unsized: dict[str, int] = {}
        """The catalogue's rows that lack a size. They are faults only once something asks for them."""

    def read_catalogue(self, holds: Sequence[Vehicle]) -> None:
        table = self.sources.table("products", specs.PRODUCTS)
        negative = [row for row, share in enumerate(table.columns["share"]) if share < 0]
        self.sources.faults += table.faults(negative, "share", "a share cannot be negative. Write 0 or more.")
        self.catalogue, rows = table, list(_fields(table, "product"))
        self.unsized = {fields[0]: row for row, fields in enumerate(rows) if None in fields[1:5]}
        refuse(_missing_sizes(table, self._unsized_but_wanted(table), ""))
        doubt_sizes(table)
        products = [
            None if row[0] in self.unsized else replace(Product(*row), stocked=True, contents=contents)
            for row, contents in zip(rows, contents_of(table, self.sources.faults), strict=True)
        ]
        for product, share in zip(products, table.columns["share"], strict=True):
            if product:
                self.products[product.id], self.shares[product.id] = product, share
        self.catalogue_is_read = True
        self.sources.faults += fit_faults(table, products, holds)

    def _unsized_but_wanted(self, table: Table) -> list[int]:
        """Random orders may ask for any product."""
        last_mile = self.sources.config.last_mile
        return [row for row in self.unsized.values() if last_mile and last_mile.demand and table.columns["share"][row]]

    def products_of(self, groups: Groups, separator: str) -> list[Product | None]:
        """One for each row. A line with sizes of its own is a product called after its group and its number in it."""
        table, lines_seen = groups.table, [0] * len(groups.names)
        refuse(_too_many_pieces(table))
        doubt_sizes(table)
        products: list[Product | None] = []
        if self.catalogue:
            table = replace(table, columns={**table.columns, "product": catalogue_names(table, self.catalogue)})
        for group, (name, *fields) in zip(groups.of_row, _fields(table, "product"), strict=True):
            lines_seen[group] += 1
            own_id = f"{groups.names[group]}{separator}{lines_seen[group]}"
            if name in self.shares:
                products.append(self._from_catalogue(self.products[name], own_id, fields))
            else:
                fields = self._completed(name, fields)
                products.append(None if None in fields[:4] else self.add(Product(own_id, *fields)))
        self._explain(table, products)
        return products

    def needs_of(self, groups: Groups) -> list[tuple[str, ...]]:
        """For each group, what its lines' products need."""
        if not self.needs:
            return [()] * len(groups.names)
        names = catalogue_names(groups.table, self.catalogue) if self.catalogue else groups.table.columns["product"]
        return [tuple(word for row in rows for word in self.needs.get(names[row] or "", ())) for rows in groups.rows]

    def unknown(self, table: Table, rows: Sequence[int] | None = None) -> Iterator[str]:
        """A catalogue that was refused would make every name unknown."""
        if self.catalogue:
            named = {table.columns["product"][row] for row in (range(len(table)) if rows is None else rows)}
            yield from _missing_sizes(self.catalogue, [row for name, row in self.unsized.items() if name in named], "")
        if self.catalogue_is_read:
            for fault in table.unknown("product", [*self.shares, *self.unsized], "product", rows):
                yield fault if self.shares else fault.replace("There are none to choose from.", "Add a products table.")

    def _completed(self, name: str | None, fields: list[Any]) -> list[Any]:
        """A line may give the sizes that its row of the catalogue lacks."""
        if not self.catalogue or name not in self.unsized:
            return fields
        known = (self.catalogue.columns[field][self.unsized[name]] for field in FIELDS)
        return [theirs if own == unsaid else own for own, theirs, unsaid in zip(fields, known, UNSAID, strict=True)]

    def _from_catalogue(self, named: Product, own_id: str, fields: list[Any]) -> Product:
        """The catalogue's product, unless the line says something else of it."""
        said = zip(FIELDS, fields, UNSAID, strict=True)
        changes = {field: value for field, value, unsaid in said if value != unsaid and value != getattr(named, field)}
        return self.add(replace(named, id=own_id, stocked=False, **changes)) if changes else named

    def add(self, product: Product) -> Product:
        while product.id in self.products:
            product = replace(product, id=f"{product.id}'")
        self.products[product.id] = product
        return product

    def _explain(self, table: Table, products: list[Product | None]) -> None:
        names, lacking = table.columns["product"], [row for row, product in enumerate(products) if product is None]
        named_only = {row for row in lacking if names[row] and not any(table.columns[size][row] for size in SIZES[:3])}
        self.sources.faults += self.unknown(table, sorted(named_only))
        self.sources.faults += _missing_sizes(
            table, [row for row in lacking if row not in named_only], ", or name a product"
        )
        if self.sources.config.stock:
            table.doubt(
                [
                    row
                    for row, product in enumerate(products)
                    if product and names[row] in self.shares and product.id != names[row]
                ],
                "the line describes its product otherwise than the products table does, so it is not taken from "
                "stock. Leave out its sizes if it should be.",
            )


def contents_of(table: Table, faults: list[str]) -> list[str | None]:
    cells = table.columns["packed_as"]
    for row, cell in enumerate(cells):
        try:
            Contents.model_validate_json(cell) if cell else None
        except ValueError:
            faults += table.faults([row], "packed_as", "this is not as it was written. Empty the cell.")
    return cells


def items_of(groups: Groups, products: Sequence[Product | None]) -> list[Items]:
    items: list[Items] = [{} for _ in groups.names]
    for group, product, count in zip(groups.of_row, products, groups.table.columns["count"], strict=True):
        if product:
            items[group][product.id] = items[group].get(product.id, 0) + count
    return items


def misfits(products: Sequence[Product | None], holds: Sequence[Vehicle]) -> list[int]:
    """The rows whose piece no hold could carry. Most pieces plainly fit the first, which is quick to see."""
    if not holds:
        return []
    first = holds[0]
    room_cm, most_kg = min(first.length_cm, first._clear_width_cm(first.height_cm), first.height_cm), first.payload_kg
    return [
        row
        for row, piece in enumerate(products)
        if piece
        and (max(piece.length_cm, piece.width_cm, piece.height_cm) > room_cm or (most_kg and piece.weight_kg > most_kg))
        and not any(map(piece.fits, holds))
    ]


def fit_faults(table: Table, products: Sequence[Product | None], holds: Sequence[Vehicle]) -> Iterator[str]:
    remedy = "Check its sizes and their unit, let it lie on another side (vertical), or add a larger vehicle."
    return table.faults(
        misfits(products, holds), None, lambda row: f"{_piece(products[row])} fits no vehicle of the fleet. {remedy}"
    )


def read_levels(sources: Sources, lines: Lines) -> dict[tuple[str, str], Level]:
    """By place and product."""
    table, places = (
        sources.table("stock.levels", specs.STOCK),
        [*sources.config.depot_names, *sources.config.base_names],
    )
    elsewhere = [row for row, place in enumerate(table.columns["place"]) if place.lower() != HUB]
    sources.faults += [
        *table.unknown("place", places, "base or depot" if len(sources.config.depot_names) > 1 else "base", elsewhere),
        *lines.unknown(table),
    ]
    return {
        (HUB if row["place"].lower() == HUB else row["place"], row["product"]): Level(
            row["level"] if row["stock"] is None else row["stock"], row["level"]
        )
        for row in table.rows()
    }


def _fields(table: Table, name: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(table.columns[column] for column in (name, *FIELDS)), strict=True)


def _missing_sizes(table: Table, rows: Sequence[int], otherwise: str) -> Iterator[str]:
    """Where a whole column is absent, that is one fault and not one for each row."""
    for size in SIZES:
        if not (empty := [row for row in rows if table.columns[size][row] is None]):
            continue
        if size in table.present or not table.notes:  # rows written in the scenario have no headers to map
            yield from table.faults(empty, size, f"this is missing. Give all of {', '.join(SIZES)}{otherwise}.")
        else:
            column = next(column for column in specs.PRODUCTS.columns if column.name == size)
            remedy = f"Add it{otherwise}, or {table.how_to_map(size, likeliest(column, specs.PRODUCTS, table.samples))}"
            yield f"{table.place(empty[0])}: there is no column {size}. {remedy}"


def _too_many_pieces(table: Table) -> Iterator[str]:
    counts = table.columns["count"]
    if (pieces := sum(counts)) > MAX_PIECES:
        yield (
            f"{table.place(counts.index(max(counts)), 'count')}: with {max(counts):,} here, the table has {pieces:,} "
            f"pieces, and the limit is {MAX_PIECES:,}. Check the counts, or simulate fewer days."
        )


def _piece(product: Product | None) -> str:
    sizes = [getattr(product, size) for size in SIZES]
    return "a piece of {:g} x {:g} x {:g} cm and {:g} kg".format(*sizes)
