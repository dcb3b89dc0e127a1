"""`bestfit` (Alzaeem 2018, section 3.2.4): one pass, to the room that the relaxation gives each ULD."""

from __future__ import annotations

from twin.optimise.budget import Meter
from twin.optimise.consolidation.greedy import Rule, greedy, in_steps
from twin.optimise.consolidation.instance import Answer, Instance
from twin.optimise.consolidation.settings import Settings


def bestfit(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    return greedy(rule(instance, settings.fill_to_maximum), instance, meter, seed, settings)


def rule(instance: Instance, to_maximum: bool = False) -> Rule:
    """The cost density is what a full ULD costs per kg. A ULD that is added is filled to its pivot."""
    limits = instance.max_kg_steps if to_maximum else in_steps(instance.pivot_kg)
    return Rule("bestfit", instance.charges(instance.max_kg) / instance.max_kg, (limits,), not to_maximum)
