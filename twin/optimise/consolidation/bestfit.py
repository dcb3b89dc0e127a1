"""`bestfit` (Alzaeem 2018, section 3.2.4): fill each ULD to its limit, whatever its pivot."""

from __future__ import annotations

from twin.optimise.budget import Meter
from twin.optimise.consolidation.greedy import Rule, greedy
from twin.optimise.consolidation.instance import Answer, Instance
from twin.optimise.consolidation.settings import Settings


def bestfit(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    return greedy(rule(instance), instance, meter, seed, settings)


def rule(instance: Instance) -> Rule:
    """The cost density is what a full ULD costs per kg."""
    return Rule("bestfit", instance.charges(instance.max_kg) / instance.max_kg, (instance.max_kg_steps,))
