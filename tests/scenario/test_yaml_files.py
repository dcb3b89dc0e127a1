import pytest

from twin.domain.errors import InputError
from twin.domain.limits import MAX_YAML_BYTES
from twin.scenario.json_files import read_json
from twin.scenario.yaml_files import dump_yaml, parse_yaml_value, read_yaml

TEXT = "name: no\nhub:\n  id: 007\n  opens: 08:30\nfleet:\n  - {vehicle: Köln, count: 8}\n  - share: 0.5\n"
DATA = {
    "name": "no",
    "hub": {"id": "007", "opens": "08:30"},
    "fleet": [{"vehicle": "Köln", "count": 8}, {"share": 0.5}],
}
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
DEEP_ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99))


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def saved(content, name="s.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path.joinpath(name).relative_to(tmp_path)

    return saved


@pytest.mark.filterwarnings("ignore:s.yaml is not UTF-8")
@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", " \t\n")),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("ö", "o\u0308"),
        f"```yaml\n{TEXT}```\n",
        f"%YAML 1.1\n---\n{TEXT}---\n",
    ],
)
def test_yaml_reads_the_same_however_it_is_saved(saved, content):
    assert read_yaml(saved(content)).data == DATA


def test_a_key_is_located_or_else_its_nearest_parent(saved):
    locate = read_yaml(saved(TEXT)).locate
    places = [locate(path) for path in [("hub", "opens"), ("fleet", 1, "absent"), ("absent",)]]
    assert places == ["s.yaml, line 4", "s.yaml, line 7", "s.yaml"]


@pytest.mark.parametrize("text", ["1E5", "1.50", "0x1F", "1_000", "2026-03-02", "off", "NA", ".nan", "1e+999"])
def test_a_scalar_keeps_its_spelling(text):
    assert parse_yaml_value(text) == text


def test_merges_are_copies_that_own_keys_overrule():
    data = parse_yaml_value("a: &a {x: [1], y: 2}\nb: {y: 3, <<: *a}")
    data["a"]["x"].append(2)
    assert data["b"] == {"x": [1], "y": 3}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a: 1\nb: 2\na: 3\n", 'line 3: the key "a" is already on line 1'),
        ("hub: {lat: 52,5, lon: 13}\n", 'line 1: "5" has no value'),
        ("a:\n\tb: 1\n", "Use spaces instead of tabs"),
        ("a: [1, 2\nb: 3\n", "line 2: this is not valid YAML"),
        ('a: "C:\\data\\orders.csv"\n', "single quotes"),
        ("a: 1\nb: \x07\n", "line 2: this is not valid YAML"),
        ("a: 1\n---\nb: 2\n", "a second document"),
        ("a: !!python/object/apply:builtins.print [hello]\n", "this file holds only data"),
        ("a: &a [*a]\n", "refers to no finished &a"),
        (ALIASES, "limit of 100,000 values"),
        (DEEP_ALIASES, "nested deeper than the limit"),
        ("a: " + "[" * 100_000, "nested deeper than the limit"),
        ("#" * (MAX_YAML_BYTES + 1), "larger than the limit of 2 MB"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_yaml_is_refused_with_its_cause(saved, content, cause):
    with pytest.raises(InputError) as caught:
        read_yaml(saved(content))
    assert cause in str(caught.value)


def test_dumped_yaml_reads_back():
    texts = ["12", "1.5", "null", "true", "", " a", "a: b", "# c", "<<", "é\n\tx ", "1e-05", "08:30", "~"]
    data = {"texts": texts, "keys": dict.fromkeys(texts, 1), "values": [1e-05, 1e22, -0.5, 10**17, None, False, {}, []]}
    assert parse_yaml_value(dump_yaml(data)) == data


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_is_read_in_any_unicode(saved, encoding):
    assert read_json(saved('{"id": "Köln"}'.encode(encoding), "p.json")) == {"id": "Köln"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"id": "a", "count": 1, "count": 2}', 'the key "count" comes twice in one object with the id "a"'),
        ('{\n"a": 1,\n"b" 2}', "p.json, line 3, column 5"),
        ("[" * 100_000, "nested deeper"),
        ("[" * 40 + "]" * 40, "nested deeper"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_json_is_refused_with_its_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_json(saved(content, "p.json"))
