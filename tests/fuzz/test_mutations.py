"""The fuzzer's targets on a few seeded mutations."""

import random

import pytest

from tests.fuzz import targets
from tests.fuzz.run import WORDS


def mutated(seed, stream):
    data = bytearray(seed)
    for _ in range(stream.randint(1, 3)):
        at = stream.randrange(len(data))
        data[at : at + stream.randint(0, 4)] = stream.choice([stream.choice(WORDS).encode(), stream.randbytes(1), b"0"])
    return bytes(data)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    targets.prepare(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", targets.TARGETS)
def test_any_input_gives_a_result_or_a_refusal(name, folder):
    if name == "addresses":
        pytest.importorskip("osmium", reason="this test needs the extra `roads`")
    stream, seeds = random.Random(name), [seed.encode() for seed in targets.TARGETS[name].seeds]
    assert any(targets.attempt(name, seed, folder) for seed in seeds)
    for _ in range(40):
        targets.attempt(name, mutated(stream.choice(seeds), stream), folder)
