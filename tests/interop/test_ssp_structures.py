"""Packages with what the SSP 2.0 standard allows, whose sections the tests name."""

import warnings

import pytest
from fmpy import simulate_fmu
from tiny import tiny_files

from solarfmu import InputError, simulate
from solarfmu.export import export
from solarfmu.interop.ssp.structure import NAMESPACES, STRUCTURE
from solarfmu.packaging.build import zipped
from solarfmu.simulation.loading import load_scenario

MAPPING = {"ssm": "http://ssp-standard.org/SSP1/SystemStructureParameterMapping"}
PREFIXES = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in (NAMESPACES | MAPPING).items())
UNITS = '<ssc:Unit name="mm"><ssc:BaseUnit m="1" factor="0.001"/></ssc:Unit>'
DOUBLED = '<ssc:LinearTransformation factor="2" offset="1"/>'


def tag(kind, /, *content, **attributes):
    written = " ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f"<{kind} {PREFIXES} {written}>{''.join(content)}</{kind}>"


def parameters(values):
    """A value is a number, or the element that gives it."""
    typed = {n: v if isinstance(v, str) else tag("ssv:Real", value=v) for n, v in values.items()}
    listed = (tag("ssv:Parameter", value, name=name) for name, value in typed.items())
    return tag("ssv:ParameterSet", tag("ssv:Parameters", *listed), version="2.0", name="values")


def mapping(*entries):
    listed = (
        tag("ssm:MappingEntry", *more, source=source, target=target) for source, target, *more in entries
    )
    return tag("ssm:ParameterMapping", *listed, version="2.0")


def binding(values=None, *more, **attributes):
    inline = tag("ssd:ParameterValues", parameters(values)) if values else ""
    return tag("ssd:ParameterBindings", tag("ssd:ParameterBinding", inline, *more, **attributes))


def connectors(**kinds):
    """A kind may be followed by a unit."""
    listed = (
        tag(
            "ssd:Connector",
            *(tag("ssc:Float64", unit=u) for u in text.split()[1:]),
            name=n,
            kind=text.split()[0],
        )
        for n, text in kinds.items()
    )
    return tag("ssd:Connectors", *listed)


def fmu(name, *content):
    return tag("ssd:Component", *content, name=name, source="resources/tiny.fmu", implementation="any")


def system(name, elements, *content, links=()):
    """A link names two ends as "element:connector", and then any transformation."""
    connections = []
    for start, end, *more in links:
        ends = zip(("start", "end"), (start.split(":"), end.split(":")), strict=True)
        named = {k: v for side, (e, c) in ends for k, v in ((f"{side}Element", e), (f"{side}Connector", c))}
        connections.append(tag("ssd:Connection", *more, **named))
    inner = tag("ssd:Elements", *elements), tag("ssd:Connections", *connections)
    return tag("ssd:System", *content, *inner, name=name, id=name)


def description(root, stop=600, step='<FixedStepMaster stepSize="300"/>'):
    experiment = tag("ssd:DefaultExperiment", step, **({"stopTime": stop} if stop else {}))
    return tag("ssd:SystemStructureDescription", root, tag("ssd:Units", UNITS), experiment, version="2.0")


def packed(text, files=None, **options):
    texts = {name: data.encode() if isinstance(data, str) else data for name, data in (files or {}).items()}
    return zipped({STRUCTURE: text.encode(), "resources/tiny.fmu": zipped(tiny_files(**options))} | texts)


@pytest.fixture
def package(tmp_path):
    def package(root, files=None, fmu=None, **experiment):
        (tmp_path / "p.ssp").write_bytes(packed(description(root, **experiment), files, **(fmu or {})))
        return tmp_path / "p.ssp"

    return package


def run(path, **arguments):
    """The last value of each output in SI, and the warnings."""
    with warnings.catch_warnings(action="ignore"):
        result = simulate(path, **arguments)
    return {str(ref): v[-1] for ref, v in result.recording.columns.items()}, result.summary["warnings"]


def inner(name):
    """Its output is gain × its input, in mm."""
    links = [("a:u", ":in"), ("a:y", ":out"), (":k", "a:gain")]
    return system(
        name, [fmu("a")], connectors(**{"in": "input mm"}, out="output", k="parameter"), links=links
    )


def test_a_signal_passes_through_nested_systems_with_their_units_and_transformations(package, tmp_path):
    """5.3.2: 2 m is 2000 mm, is doubled to 4001 mm, and comes out of a gain of 3."""
    source = fmu("source", connectors(y="output m"), binding({"bias": 2}))
    middle = system(
        "middle",
        [inner("deep")],
        connectors(x="input", y="output"),
        links=[(":x", "deep:in", DOUBLED), ("deep:out", ":y")],
    )
    links = [("source:y", "middle:x"), ("sink:u", "middle:y")]
    path = package(system("root", [fmu("sink"), middle, source], binding({"middle.deep.k": 3}), links=links))
    values, notes = run(path)
    assert (values["middle.deep.a.y"], values["sink.y"], notes) == (12003, 12003, [])
    assert run(path, overrides={"middle.deep.k": 5, "middle.deep.a.bias": 1})[0]["sink.y"] == 20006
    assert simulate_fmu(str(export(path, tmp_path / "x.fmu")[0]))["sink.y"][-1] == 12003


@pytest.mark.parametrize(
    ("kind", "source"),
    [("definition", "Sub.ssd"), ("package", "resources/sub.ssp#Sub.ssd"), ("definition", "#first")],
)
def test_a_component_may_be_a_system_whose_own_values_it_overrules(package, kind, source):
    """5.4 and 5.2.3"""
    first = system("first", [fmu("a")], binding({"a.bias": 1, "a.u": 10}))
    files = {"Sub.ssd": description(first), "resources/sub.ssp": packed("", {"Sub.ssd": description(first)})}
    second = tag(
        "ssd:Component",
        binding({"a.bias": 2}),
        name="second",
        type=f"application/x-ssp-{kind}",
        source=source,
    )
    values, _ = run(package(system("root", [first, second]), files))
    assert (values["first.a.y"], values["second.a.y"]) == (11, 12)


def test_later_bindings_and_higher_levels_take_precedence(package):
    """5.2.3. The prefix goes before each name of its file."""
    a = fmu("a", binding({"bias": 1, "u": 10, "gain": 7, "square": 9}), binding({"square": 0.01}))
    sub = system("sub", [a], binding({"a.bias": 2, "a.gain": 100}))
    root = system("root", [sub], binding(source="resources/v.ssv", prefix="sub.a."))
    values, notes = run(package(root, {"resources/v.ssv": parameters({"bias": 3})}))
    assert (values["sub.a.y"], notes) == (3 + 100 * 10 + 0.01 * 10**2, [])


@pytest.mark.parametrize("inline", [True, False])
def test_a_mapping_renames_converts_and_transforms_and_leaves_the_rest_out(package, inline):
    """7.1: the prefix comes first, then the unit, then the transformation."""
    table = tag("ssc:IntegerMappingTransformation", tag("ssc:MapEntry", source=1, target=40))
    entries = mapping(
        ("p.L", "a.bias", DOUBLED), ("p.L", "b.bias"), ("p.n", "a.n_in", table), ("p.lost", "a.u")
    )
    how = tag("ssd:ParameterMapping", entries) if inline else tag("ssd:ParameterMapping", source="m.ssm")
    given = {"L": tag("ssv:Float64", value=500, unit="mm"), "n": tag("ssv:Int32", value=1), "a.u": 5}
    root = system("root", [fmu("a"), fmu("b")], binding(given, how, prefix="p."))
    values, notes = run(package(root, {"m.ssm": entries}, {"bias": 'unit="m"'}))
    assert (values["a.y"], values["b.y"], values["a.n_out"]) == (2 * 0.5 + 1, 0.5, 39)
    assert [note.partition("these ")[2] for note in notes] == [
        "are not in the mapping, and are not used: p.a.u.",
        "are missing, though the mapping has them: p.lost.",
    ]


def test_a_state_takes_its_start_value_also_when_exported_again(package, tmp_path):
    path = package(system("root", [fmu("a", binding({"integral": 1000, "u": 1}))]))
    assert run(path)[0]["a.integral"] == run(export(path, tmp_path / "x.ssp")[0])[0]["a.integral"] == 1600
    assert simulate_fmu(str(export(path, tmp_path / "x.fmu")[0]))["a.integral"][-1] == 1600


def test_what_is_stated_to_no_effect_is_a_warning(package):
    given = {"a.gian": 2, "a.y": 1, "a.bias": tag("ssv:Real", value=4, unit="[kg_m3]"), "spare": 1}
    given |= {"k": 3, "a.square": 1}
    ends = connectors(x="input", spare="parameter", k="parameter", out="output")
    links = [(":x", "a:u"), (":k", "a:square"), ("a:why", ":out")]
    values, notes = run(
        package(system("root", [fmu("a")], ends, binding(given), links=links), None, {"bias": 'unit="m"'})
    )
    expected = [
        "the connection of a.why and out is left out",
        "name no variable, and are not used: a.gian. Did you mean 'a.gain'?",
        "take no start value, and are not used: a.y.",
        "taken in their variables' own: a.bias (kg_m3).",
        "connectors have no value: a.u (from x).",
        "overrule: a.square (by k).",
        "lead to no FMU: spare.",
    ]
    assert values["a.y"] == 4
    assert [words for words, note in zip(expected, notes, strict=True) if words not in note] == []


def test_a_name_that_two_variables_share_sets_both(package):
    """5.2.3 calls it punning."""
    links = [(":a.bias", "b:bias")]
    root = system(
        "root",
        [fmu("a"), fmu("b")],
        connectors(**{"a.bias": "parameter"}),
        binding({"a.bias": 4}),
        links=links,
    )
    values, _ = run(package(root))
    assert (values["a.y"], values["b.y"]) == (4, 4)


def test_a_parameter_file_may_lie_in_the_fmu(package):
    root = system("root", [fmu("a", binding(source="extra/v.ssv", sourceBase="component"))])
    own = zipped(tiny_files() | {"extra/v.ssv": parameters({"bias": 6}).encode()})
    assert run(package(root, {"resources/tiny.fmu": own}))[0]["a.y"] == 6


def test_a_signal_dictionary_joins_systems_and_a_boolean_may_be_mapped(package):
    def bus(kind):
        return tag("ssd:SignalDictionaryReference", connectors(on=kind), name="bus", dictionary="shared")

    swap = (tag("ssc:MapEntry", source=a, target=b) for a, b in (("true", "false"), ("false", "true")))
    link = ("b:b_in", "bus:on", tag("ssc:BooleanMappingTransformation", *swap))
    taker = system("taker", [fmu("b"), bus("inout")], links=[link])
    defined = tag("ssd:SignalDictionaries", tag("ssd:SignalDictionary", name="shared"))
    path = package(system("root", [taker, fmu("a"), bus("input")], defined, links=[("a:b_out", "bus:on")]))
    for given in (True, False):  # each FMU negates, and so does the mapping
        assert run(path, overrides={"a.b_in": given})[0]["taker.b.b_out"] == (not given)


@pytest.mark.parametrize(
    ("stop", "annotation", "overrides", "step", "steps", "words"),
    [
        (2, '<FixedStepMaster stepSize="0.01"/>', {}, 0.01, 200, ""),
        (70, '<SimulationInformation fixedStepSize="7"/>', {}, 7, 10, ""),
        (2, "", {"simulation.step": "500 ms"}, 0.5, 4, ""),
        (2, "", {}, 0.002, 1000, "it gives no step"),
        (None, '<FixedStepAlgorithm baseStepSize="1e-4"/>', {}, 1e-4, 1000, "it gives no stop time"),
        (864000, '<FixedStepMaster stepSize="0.001"/>', {}, 300, 2880, "would take over"),
        (100, '<FixedStepMaster stepSize="60"/>', {}, 60, 2, "goes on to 120 s"),
    ],
)
def test_the_step_is_the_packages_or_else_a_warning(
    package, tmp_path, stop, annotation, overrides, step, steps, words
):
    path = package(system("root", [fmu("a", binding({"u": 1}))]), stop=stop, step=annotation)
    with warnings.catch_warnings(action="ignore"):
        result = simulate(path, overrides=overrides)
    assert (result.summary["step_s"], result.summary["steps"]) == (pytest.approx(step), steps)
    assert result.timeseries["a.integral"].iloc[-1] == pytest.approx(step * steps)
    assert [words in note for note in result.summary["warnings"]] == [True] * bool(words)


@pytest.mark.parametrize(
    ("root", "words"),
    [
        (system("root", [system("empty", [])]), "holds no FMU"),
        (system("root", [fmu("s.a"), system("s", [fmu("a")])]), "one hierarchical name"),
        (system("root", [fmu("b"), inner("s")], links=[("s:outt", "b:u")]), "s has no connector 'outt'"),
        (
            system("root", [fmu("b"), inner("s")], links=[("s:out", "b:u"), ("b:y", "b:u")]),
            "b.u has two sources",
        ),
    ],
    ids=["empty", "names", "connector", "sources"],
)
def test_a_structure_that_cannot_run_is_refused(package, root, words):
    with pytest.raises(InputError, match=rf"p\.ssp.*{words}"):
        load_scenario(package(root))
