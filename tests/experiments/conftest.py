from random import Random

import pytest

from tests.simulation import builders
from twin.experiments import runner

PRODUCTS = [{"product": "crate", **builders.CRATE}]
SHIPMENTS = "shipment,length_cm,width_cm,height_cm,weight_kg,count\nfirst,80,60,50,50,4\n"


def small_forwarder(shipments=SHIPMENTS):
    """Its table's folder is gone once it is loaded."""
    flight = {"name": "F", "departs": "12:00", "duration": "2 h", "releases": ["5 h"], "spot": [{"uld": "ake"}]}
    air = {
        "flights": [flight | {"allotments": [{"uld": "ake", "count": 1, "kind": "hard"}]}],
        "tariffs": [{"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}],
        "forwarders": [{"name": "a", "demand": {"shipments_per_day": 4, "notice": "3 h"}}],
        "shipments": "shipments.csv",
    }
    variants = {"same": {"days": 2}, "dearer": {"air.tariffs.0.pivot_rate": 3}}
    return builders.scenario({"days": 2, "air": air, "variants": variants}, shipments=shipments)


@pytest.fixture(scope="session")
def forwarder():
    return small_forwarder()


@pytest.fixture(scope="session")
def carrier():
    return builders.last_mile([], {"demand": {"orders_per_day": 4, "customers": 10}}, products=PRODUCTS)


@pytest.fixture
def formula(monkeypatch):
    """Puts `figures(config, day, own)` in the simulation's place, so that the truth is known. Gives the jobs it did.

    `day` draws the same for every case of a replication, and `own` draws apart.
    """

    def use(figures):
        jobs = []

        def simulate(job):
            jobs.append(job)
            day = f"{job.case.seed}|{job.replication}"
            found = figures(job.case.scenario._config, Random(day), Random(f"{day}|{job.case.name}"))
            return {"total_cost": 1000.0, "on_time": 50.0} | found

        monkeypatch.setattr(runner, "simulate", simulate)
        return jobs

    return use
