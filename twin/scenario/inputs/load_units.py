"""Order lines that travel on pallets, in cages or in totes. Each built unit is a product of its order's own."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from twin.domain.cargo import Box
from twin.domain.demand import Items, added, without
from twin.domain.product import Product
from twin.domain.units import LOAD_UNITS, Contents, LoadUnit
from twin.domain.vehicle import Vehicle
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.products import Lines
from twin.scenario.inputs.terms import dismissal
from twin.scenario.schema.config import Config
from twin.tables.headers import key

LOOSE = {"loose", "none", "no"}
_SPELLINGS = {"europallet": "eur-pallet", "epal": "eur-pallet", "eur": "eur-pallet", "cage": "roll-cage"}


class UnitBuilder:
    def __init__(self, config: Config, groups: Groups, lines: Lines) -> None:
        assert config.last_mile
        self.last_mile, self.groups, self.lines, self.table = config.last_mile, groups, lines, groups.table
        self.types: Mapping[str, LoadUnit] = LOAD_UNITS | config.load_units

    def wanted(self, products: Sequence[Product | None]) -> list[str]:
        """Each line's unit, or nothing where it travels loose. Where that was not asked for, a warning says why."""
        cells, usual = (
            self.table.columns["load_unit"],
            self.last_mile.load_unit if self.last_mile.load_unit in self.types else "",
        )
        if not (usual or "load_unit" in self.table.present):
            return []
        names = _SPELLINGS | dict.fromkeys(LOOSE, "") | {key(name): name for name in self.types}
        units = [names.get(key(cell)) if cell else usual for cell in cells]
        known = f"Write one of {', '.join(self.types)} or loose, add it to load_units, or "
        known += dismissal(self.table, "load_unit")
        unknown = [row for row, unit in enumerate(units) if unit is None]
        self.table.doubt(unknown, lambda row: f'"{cells[row]}" is no load unit, so the line travels loose. {known}')
        hindrances = [self._hindrance(u, p) if u and p else "" for u, p in zip(units, products, strict=True)]
        for hindrance in dict.fromkeys(filter(None, hindrances)):
            self.table.doubt([row for row, its in enumerate(hindrances) if its == hindrance], hindrance)
        return [
            unit if unit and product and not (hindrance or product.contents) else ""
            for unit, product, hindrance in zip(units, products, hindrances, strict=True)
        ]

    def built(
        self, items: list[Items], units: Sequence[str], products: Sequence[Product | None], holds: Sequence[Vehicle]
    ) -> list[Items]:
        """Each order's items, with those lines replaced by their units. None is too tall for every vehicle."""
        roof_cm = max((hold.height_cm for hold in holds), default=math.inf)
        lines: dict[tuple[int, str], list[int]] = defaultdict(list)
        for row, unit in enumerate(units):
            lines[self.groups.of_row[row], unit].append(row)
        for (group, name), rows in lines.items():
            if name:
                loose, made = self._units(group, name, [(row, products[row]) for row in rows], roof_cm)
                items[group] = added([without(items[group], loose), Counter(each.id for each in made)])
                if not all(any(map(each.fits, holds)) for each in made) and holds:
                    remedy = f"Lower load_units.{name}.max_load_kg, or add a larger vehicle."
                    self.lines.sources.faults += self.table.faults(
                        rows[:1], None, f"its {name} fits no vehicle. {remedy}"
                    )
        return items

    def _hindrance(self, unit: str, product: Product) -> str:
        if product.id in self.last_mile.empties:
            return "empties come back for each piece of this product, so the line travels loose."
        if product.id in self.lines.held:
            return "the product is kept in stock, which is counted in pieces, so the line travels loose."
        if not (product.contents or product.fits(self.types[unit]._inside)):
            return f"a piece is too large or too heavy for a {unit}, so the line travels loose. Write loose for it."
        return ""

    def _units(
        self, group: int, name: str, lines: Sequence[tuple[int, Product | None]], roof_cm: float
    ) -> tuple[Items, list[Product]]:
        from twin.optimise.loading.units import built

        unit, loose, boxes = self.types[name], Counter[str](), dict[str, Box]()
        for row, product in lines:
            assert product
            loose[product.id] += self.table.columns["count"][row]
            label = self.table.columns["product"][row]
            label = label if label == product.id else f"{label or 'line'} ({product.id.rpartition('/')[2]})"
            boxes[product.id] = product.box(label, count=loose[product.id])
        tallest_cm = unit.base_cm + max(min(dz for _, _, dz in box.turns()) for box in boxes.values())
        unit = unit if unit.wall_cm or roof_cm >= unit.height_cm else unit.replace(height_cm=max(roof_cm, tallest_cm))
        contents = list(built(unit, list(boxes.values()), self.last_mile.min_support))
        return dict(loose), list(self._products(f"{self.groups.names[group]}/{name}", unit, contents))

    def _products(self, stem: str, unit: LoadUnit, units: Sequence[Contents]) -> Iterator[Product]:
        """Equal units are pieces of one product."""
        made: dict[int, Product] = {}
        for contents in units:
            if id(contents) not in made:
                top_cm = unit.base_cm + max(placed.z + placed.dz for placed in contents.placements)
                kg = round(unit.tare_kg + sum(box.count * box.weight_kg for box in contents.boxes), 6)
                sizes = (unit.length_cm + unit.clearance_cm, unit.width_cm + unit.clearance_cm)
                product = Product(
                    f"{stem} {len(made) + 1}",
                    sizes[0],
                    sizes[1],
                    unit.height_cm if unit.wall_cm else round(top_cm, 3),
                    kg,
                    max_top_kg=unit.max_top_kg,
                    floor_only=unit.floor_only,
                    contents=contents.model_dump_json(exclude_defaults=True),
                )
                made[id(contents)] = self.lines.add(product)
            yield made[id(contents)]
