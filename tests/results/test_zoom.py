"""The report's script, in a headless browser."""

import json
import os
import re
import shutil
import subprocess

import pytest

from solarfmu import simulate

# Does what a reader would, and notes the range of time that each chart shows after each action.
READER = """<script>
(async () => {
  const charts = [...document.querySelectorAll(".chart")].slice(1), seen = {};
  async function note(name, action) {
    action();
    await new Promise(resume => setTimeout(resume, 500));
    seen[name] = charts.map(chart => chart.layout.xaxis.range.map(end => end.replace("T", " ").slice(0, 10)));
  }
  const button = days => document.querySelector(`[data-days="${days}"]`);
  const first = document.getElementById("first-day");
  await note("opened", () => {});
  await note("picked", () => { first.value = "2001-01-03"; first.dispatchEvent(new Event("change")); });
  await note("week", () => button(7).click());
  await note("dragged", () => Plotly.relayout(charts[1], { "xaxis.range": ["2001-01-05", "2001-01-07"] }));
  await note("all", () => button(0).click());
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


def test_the_charts_over_time_zoom_together(tmp_path):
    browser = shutil.which("chromium") or pytest.skip("there is no chromium")
    simulate("pumped-dhw", days=14, step="1 h").write(tmp_path)
    page = tmp_path / "report.html"
    before, _, after = page.read_text(encoding="utf-8").rpartition("</body>")
    page.write_text(before + READER + after, encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = ["--headless", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}", *OFFLINE, *as_root]
    done = subprocess.run(
        [browser, *options, "--virtual-time-budget=20000", "--dump-dom", page.as_uri()],
        capture_output=True,
        encoding="utf-8",
        check=True,
        timeout=120,
    )
    expected = {
        "opened": ["2001-01-01", "2001-01-15"],
        "picked": ["2001-01-03", "2001-01-04"],
        "week": ["2001-01-03", "2001-01-10"],
        "dragged": ["2001-01-05", "2001-01-07"],
        "all": ["2001-01-01", "2001-01-15"],
    }
    seen = json.loads(re.search(r"seen (\{.*\})", done.stdout)[1])
    assert seen == {action: [days, days] for action, days in expected.items()}
