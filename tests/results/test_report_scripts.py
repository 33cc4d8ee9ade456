"""The reports' scripts, in a headless browser."""

import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

from solarfmu import simulate
from solarfmu.sweeps import sweep

# Does what a reader would, and notes the range of time that each chart shows after each action.
ZOOMING = """<script>
(async () => {
  const charts = [...document.querySelectorAll(".chart")].slice(2), seen = {};
  async function note(name, action) {
    action();
    await new Promise(resume => setTimeout(resume, 500));
    seen[name] = charts.map(chart => chart.layout.xaxis.range.map(end => end.replace("T", " ").slice(0, 10)));
  }
  const button = days => document.querySelector(`[data-days="${days}"]`);
  const first = document.getElementById("first-day");
  await note("opened", () => {});
  await note("picked", () => { first.value = "2001-01-03"; first.dispatchEvent(new Event("change")); });
  await note("day", () => button(1).click());
  await note("dragged", () => Plotly.relayout(charts[1], { "xaxis.range": ["2001-01-05", "2001-01-07"] }));
  await note("all", () => button(0).click());
  document.documentElement.textContent = "seen " + JSON.stringify(seen);
})();
</script></body>"""
# Notes the curves that are drawn after each choice.
CHOOSING = """<script>
(async () => {
  const seen = {};
  async function note(name, caption, text) {
    const select = [...document.querySelectorAll("label")].find(l => l.firstChild.data === caption).control;
    select.selectedIndex = [...select.options].findIndex(option => option.text === text);
    select.dispatchEvent(new Event("change"));
    await new Promise(resume => setTimeout(resume, 500));
    seen[name] = document.getElementById("curves").data.map(curve => [curve.name, curve.x, curve.y]);
  }
  await note("result", "Result", "Collected (kWh)");
  await note("held", "weather.sky", "perez");
  await note("turned", "Against", "collector.tilt");
  document.documentElement.textContent = "seen " + JSON.stringify(seen);
})();
</script></body>"""
OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def seen_by(reader, folder):
    """What a script notes when it is run at the end of a folder's report."""
    browser = shutil.which("chromium") or pytest.skip("there is no chromium")
    page = folder / "report.html"
    before, _, after = page.read_text(encoding="utf-8").rpartition("</body>")
    page.write_text(before + reader + after, encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = ["--headless", "--disable-gpu", f"--user-data-dir={folder / 'profile'}", *OFFLINE, *as_root]
    done = subprocess.run(
        [browser, *options, "--virtual-time-budget=20000", "--dump-dom", page.as_uri()],
        capture_output=True,
        encoding="utf-8",
        check=True,
        timeout=120,
    )
    return json.loads(re.search(r"seen (\{.*\})", done.stdout)[1])


def test_the_charts_over_time_zoom_together(tmp_path):
    result = simulate("pumped-dhw", days=14, step="1 h")
    result.write(tmp_path)
    first, last = (end[:10] for end in result.charts["temperatures"].layout.xaxis.range)
    assert pd.Timestamp(last) - pd.Timestamp(first) == pd.Timedelta(days=7)
    expected = {
        "opened": [first, last],
        "picked": ["2001-01-03", "2001-01-10"],
        "day": ["2001-01-03", "2001-01-04"],
        "dragged": ["2001-01-05", "2001-01-07"],
        "all": ["2001-01-01", "2001-01-15"],
    }
    assert seen_by(ZOOMING, tmp_path) == {action: [days, days] for action, days in expected.items()}


@pytest.mark.slow
def test_a_sweep_charts_the_cases_that_are_chosen(tmp_path):
    volumes, tilts = ["400 L", "200 L", "300 L"], ["20 deg", "50 deg"]
    grid = {"weather.sky": ["isotropic", "perez"], "store.volume": volumes, "collector.tilt": tilts}
    result = sweep("pumped-dhw", grid, days=7, step="1 h", jobs=1)
    result.write(tmp_path)
    collected = result.table.set_index(list(grid))["collected_kWh"]
    assert collected.is_unique

    def against_volume(sky):
        return [[t, [200, 300, 400], [collected[sky, v, t] for v in sorted(volumes)]] for t in tilts]

    assert seen_by(CHOOSING, tmp_path) == {
        "result": against_volume("isotropic"),
        "held": against_volume("perez"),
        "turned": [[v, [20, 50], [collected["perez", v, t] for t in tilts]] for v in sorted(volumes)],
    }
