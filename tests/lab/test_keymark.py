import pytest

from solarfmu.lab.keymark import run_benchmark, run_benchmarks


@pytest.mark.parametrize("runtime", ["native", "python"])
def test_every_benchmark_passes(runtime):
    checks = run_benchmarks(runtime)
    assert [check.name for check in checks if not check.passed] == []
    assert [check.step_s for check in checks if "stand-by" in check.name] == [36, 360, 60, 3600]


def test_the_solutions_are_the_published_ones():
    expected = [check.expected for check in run_benchmarks() if "stand-by" not in check.name]
    assert expected == pytest.approx([177.6, 501.72, 20.391, 43.202, 16165], rel=3e-5)


@pytest.mark.parametrize(
    ("benchmark", "wrong"),
    [
        ("collector-standby", {"collector.a5": "10.2 kJ/(m2 K)"}),
        ("collector-stagnation", {"collector.a2": 0.0101}),
        ("collector-output", {"collector.b0": 0.29}),
        ("store-standby", {"store.UA_side": 7.002}),
        ("store-exchanger", {"store.nodes": 10}),
    ],
)
def test_a_wrong_parameter_fails(benchmark, wrong):
    assert not all(check.passed for check in run_benchmark(benchmark, overrides=wrong))
