import numpy as np
import pytest
from lab.synthetic import COLLECTOR, STORE, write_sequences
from subsets import slow_except

from solarfmu.errors import InputError
from solarfmu.lab.fitting.collector_fit import fit_collector
from solarfmu.lab.fitting.store_fit import fit_store
from solarfmu.lab.fitting.verification import verify
from solarfmu.lab.sequences.description import EXAMPLES, load_description
from solarfmu.lab.sequences.periods import read_periods

SHAPE = [f"{name}={value}" for name, value in STORE.items() if name.endswith("height") or name == "nodes"]


def fitted(description, folder=None, **options):
    test = load_description(description, folder, {f"fit.{key}": value for key, value in options.items()})
    model, fit = (fit_collector if test.kind == "collector" else fit_store)(
        test, read_periods(test, test.used_for("fit"))
    )
    return test, model, fit, {one.name: one for one in fit.estimates}


def inside(estimates, truth):
    return {n: e.low <= truth[n] <= e.high for n, e in estimates.items() if n in truth and e.low is not None}


def rewrite(folder, change):
    for path in folder.glob("*.dat"):
        rows = np.loadtxt(path)
        change(rows)
        np.savetxt(path, rows)


@pytest.mark.parametrize("kind", ["collector", "store"])
def test_the_bundled_data_are_what_their_description_says(kind, tmp_path):
    write_sequences(kind, tmp_path)
    for path in tmp_path.iterdir():
        assert (EXAMPLES / path.name).read_text().startswith("# SYNTHETIC")
        np.testing.assert_allclose(np.loadtxt(EXAMPLES / path.name), np.loadtxt(path), rtol=1e-3, atol=0.011)


def test_the_collector_is_recovered_and_absent_terms_are_dropped():
    _, model, fit, estimates = fitted("example-collector")
    assert inside(estimates, COLLECTOR) == dict.fromkeys(COLLECTOR, True)
    assert [name for name, one in estimates.items() if one.status == "dropped"] == ["a4", "a6"]
    assert (model["a6"], model["a3"], fit.warnings) == (0, estimates["a3"].value, [])


@pytest.mark.parametrize(
    ("kind", "truth", "hold", "draws"), [("collector", COLLECTOR, [], 30), ("store", STORE, SHAPE, 12)]
)
@pytest.mark.slow
def test_the_intervals_hold_the_truth_as_often_as_they_claim(kind, truth, hold, draws, tmp_path):
    hits, scores = [], []
    for seed in range(draws):
        write_sequences(kind, tmp_path, seed)
        estimates = fitted(f"example-{kind}", tmp_path, hold=hold)[3]
        found = inside(estimates, truth)
        hits += found.values()
        scores += [(estimates[n].value - truth[n]) / estimates[n].standard_error for n in found]
    print(
        f"{kind}: {sum(hits)} of {len(hits)} inside, rms error {np.sqrt(np.mean(np.square(scores))):.2f} s.e."
    )
    assert np.mean(hits) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(hits))
    assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.3  # so they are not merely wide


def test_the_modifier_by_bins_follows_eq_4():
    _, model, _, estimates = fitted("example-collector", modifier="bins")
    points = range(2, int(model["Kb_points"]) + 1)
    angles = np.array([model[f"Kb_angles[{i}]"] for i in points])
    assert np.degrees(angles) == pytest.approx([20, 30, 40, 50, 60, 70])
    # Straight lines between points 10° apart miss the curve by up to h² K''/8, which is 0.01 at 60°.
    values = [estimates[f"Kb_values[{i}]"].value for i in points]
    assert values[:-1] == pytest.approx(1 - 0.16 * (1 / np.cos(angles[:-1]) - 1), abs=0.01)


@pytest.mark.parametrize("name", slow_except(COLLECTOR, "eta0_b", "a5"))
def test_holding_one_parameter_at_the_truth_leaves_the_others_true(name):
    _, model, _, estimates = fitted("example-collector", hold=[f"{name}={COLLECTOR[name]}"])
    assert (estimates[name].status, model[name]) == ("held", COLLECTOR[name])
    assert {other: model[other] for other in COLLECTOR} == pytest.approx(COLLECTOR, rel=0.02)


def test_everything_can_be_held():
    held = COLLECTOR | {"a4": 0, "a6": 0}
    _, model, fit, _ = fitted("example-collector", hold=[f"{name}={value}" for name, value in held.items()])
    assert {name: model[name] for name in held} == held
    assert fit.rms_residual_W < 3  # the noise gives about 2 W


def test_the_sky_and_wind_terms_are_found_where_they_act(example, tmp_path):
    def add_terms(rows):  # to the outlet, with the inlet moved so that the mean stays
        net = -80 + 40 * np.sin(rows[:, 0] / 900)
        rise = (0.4 * net - 0.01 * rows[:, 14] * rows[:, 1]) / (72 / 3600 * 4185)
        rows[:, 4], rows[:, 10] = 5.670374e-8 * (rows[:, 5] + 273.15) ** 4 + net, 9999
        rows[:, 6:8] += np.outer(rise, [-0.5, 0.5])

    path = example("collector")
    rewrite(tmp_path, add_terms)
    _, model, _, _ = fitted(path)
    assert (model["a4"], model["a6"]) == pytest.approx((0.4, 0.01), rel=0.03)


@pytest.mark.slow
def test_refining_makes_the_simulation_fit_better():
    test, plain, _, _ = fitted("example-collector")
    _, refined, fit, estimates = fitted("example-collector", refine=True)
    used = read_periods(test, test.used_for("fit"))
    before, after = (
        sum(s.power_error_percent for s in verify(test, m, used)[0].sequences) for m in (plain, refined)
    )
    assert after < before
    assert "refined" in fit.method
    assert estimates["eta0_b"].value == pytest.approx(0.78, rel=0.005)


def test_an_unphysical_value_is_said_to_be_so():
    _, model, fit, estimates = fitted("example-collector", hold=["a1=6"])
    assert (model["a2"], estimates["a2"].status) == (0, "at limit")
    assert any(text.startswith("a2 comes out as -") and "unphysical" in text for text in fit.warnings)


def test_what_the_data_cannot_identify_is_said(example, tmp_path):
    path = example("collector")
    rewrite(tmp_path, lambda rows: rows[:, 11].fill(0))
    with pytest.raises(InputError, match=r"cannot identify b0: .* --hold b0=VALUE"):
        fitted(path)
    rewrite(tmp_path, lambda rows: rows[:, 11].__setitem__(slice(None), np.arange(len(rows)) // 20 % 2))
    assert any("b0" in text for text in fitted(path)[2].warnings)


def test_swapped_sensors_are_refused(example, tmp_path):
    path = example("collector")
    rewrite(tmp_path, lambda rows: rows.__setitem__((slice(None), [6, 7]), rows[:, [7, 6]]))
    with pytest.raises(InputError, match="inlet and outlet are not swapped"):
        fitted(path)


@pytest.mark.parametrize(
    ("hold", "message"), [("a9", "not fitted"), ("a2", "has no value"), ("a2=-1", "out of range")]
)
def test_a_bad_hold_is_refused(hold, message):
    with pytest.raises(InputError, match=message):
        fitted("example-collector", hold=[hold])


@pytest.mark.slow
def test_the_store_is_recovered_with_its_nodes_and_heights():
    _, model, fit, estimates = fitted("example-store")
    found = inside(estimates, STORE)
    assert set(found) == set(STORE)
    assert model["nodes"] == 16
    for name, truth in STORE.items():
        error = estimates[name].standard_error  # one draw of 14 figures, so three standard errors
        assert abs(model[name] - truth) < 3 * error if error else found[name], name
    assert fit.warnings == []


@pytest.mark.slow
def test_a_store_parameter_without_effect_is_said_to_be_unidentified():
    _, _, fit, estimates = fitted("example-store", hold=SHAPE, free=["hx.3.UA", "hx.1.flow_exponent"])
    assert estimates["hx[3].UA"].low is None
    assert estimates["hx[1].flow_exponent"].value < 0.01
    assert "hx[3].UA" in fit.warnings[-1]
