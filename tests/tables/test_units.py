import random

import pytest

from twin.tables.units import format_duration, format_time_of_day, parse_duration, parse_time_of_day


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("45 min", 2700), ("1h30min", 5400), ("1 hour, 30 minutes", 5400), ("1,5 H", 5400), ("2 d", 172_800), (0, 0)],
)
def test_a_duration_is_read(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize("text", [45, "45", "1:30", "-5 min", "1,250 h", "5 parsecs", "", None, False, "99999 d"])
def test_what_is_no_sure_duration_is_refused(text):
    with pytest.raises(ValueError, match=f'"{text}"'):
        parse_duration(text)


@pytest.mark.parametrize(
    ("text", "seconds"), [("08:30", 30_600), ("8:30", 30_600), ("24:00", 86_400), ("5 pm", 61_200)]
)
def test_a_time_of_day_is_read(text, seconds):
    assert parse_time_of_day(text) == seconds


@pytest.mark.parametrize("text", [8, 8.3, 510, "24:01", "08:60", "13:00 pm", "noonish"])
def test_what_is_no_sure_time_of_day_is_refused(text):
    with pytest.raises(ValueError, match="not a time of day"):
        parse_time_of_day(text)


def test_formats_read_back_and_parsed_seconds_pass_again():
    for seconds in [0, 86_400, *random.Random(0).sample(range(86_400), 200)]:
        assert parse_duration(parse_duration(format_duration(seconds * 7))) == seconds * 7
        assert parse_time_of_day(parse_time_of_day(format_time_of_day(seconds))) == seconds
