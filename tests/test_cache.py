"""The cache on disk saves work, and can change no result. test_networks.py has the networks' part."""

import numpy as np
import pytest
from jinja2 import DictLoader, Environment
from pytest import approx
from scipy import optimize, stats

from bnrisk.core.cache import read_cached, write_cached
from bnrisk.network import graph
from bnrisk.report import template_cache
from bnrisk.wall import gumbel
from bnrisk.web import rendering

# As in a new process, which has nothing in memory.
factor = gumbel.prediction_factor.__wrapped__


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BNRISK_CACHE_DIR", str(tmp_path))
    return tmp_path


def rendered(source):
    pages = Environment(loader=DictLoader({"page": source}), bytecode_cache=template_cache.TemplateCache())
    return pages.get_template("page").render(wall=7)


def test_an_entry_counts_only_under_its_own_name_and_maker(folder):
    write_cached("a.factor", b"12", "build 1")
    (folder / "b.factor").write_bytes((folder / "a.factor").read_bytes())
    assert read_cached("a.factor", "build 1") == b"12"
    assert read_cached("a.factor", "build 2") is None and read_cached("b.factor", "build 1") is None


@pytest.mark.parametrize(
    "damage", [lambda content: content[:-2], lambda content: content + b"0", lambda _: b""]
)
def test_a_damaged_entry_is_made_again(folder, damage):
    expected = factor(20, 1000, 0.95), rendered("{{ wall }} mm")
    whole = {path: path.read_bytes() for path in folder.iterdir()}
    for path, content in whole.items():
        path.write_bytes(damage(content))
    assert (factor(20, 1000, 0.95), rendered("{{ wall }} mm")) == expected
    assert len(whole) == 2 and all(path.read_bytes() != damage(content) for path, content in whole.items())


def test_a_graph_is_worked_out_once_for_its_arcs(monkeypatch):
    shape = graph._kept_shape.__wrapped__
    chain, loop = (("C", ("B",)), ("B", ("A",)), ("A", ())), (("A", ("B",)), ("B", ("A",)))
    assert shape(loop)["cycle"] == ["A", "B", "A"]
    first = shape(chain)
    assert (first["order"], first["ancestors"]["C"], first["cycle"]) == (["A", "B", "C"], ["A", "B"], [])
    monkeypatch.delattr(graph, "_worked_out")
    assert shape(chain) == first


def test_a_bundle_is_simulated_once_for_each_build(monkeypatch):
    asked = [
        (20, 1000, 0.95),
        (21, 1000, 0.95),
        (20, 999, 0.95),
        (20, 1000, 0.9),
        (20, 1000, 0.95, "moments"),
    ]
    first = [factor(*each) for each in asked]
    monkeypatch.setattr(gumbel, "_simulated_factor", lambda *_: 99.0)
    assert [factor(*each) for each in asked] == first and len(set(first)) == len(asked)
    monkeypatch.setattr(gumbel, "program_sha256", lambda: "another build")
    assert factor(*asked[0]) == 99


def test_a_template_is_compiled_once_for_each_text_and_build(monkeypatch):
    compiled, compile_ = [], Environment.compile
    monkeypatch.setattr(Environment, "compile", lambda *given: compiled.append(given[1]) or compile_(*given))
    assert [rendered("{{ wall }} mm"), rendered("{{ wall }} mm"), rendered("{{ wall }} in")] == [
        "7 mm",
        "7 mm",
        "7 in",
    ]
    monkeypatch.setattr(template_cache, "program_sha256", lambda: "another build")
    rendered("{{ wall }} in")
    assert compiled == ["{{ wall }} mm", "{{ wall }} in", "{{ wall }} in"]


def test_the_web_apps_wording_does_not_reach_the_reports_templates(folder):
    rendering._environment.__wrapped__().get_template("report.html")
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("sampled", "tubes", "confidence"),
    [(5, 10**9, 0.999), (5, 6, 0.9), (20, 1000, 0.5), (20, 22, 0.95), (400, 800, 0.501), (3000, 10**5, 0.99)],
)
def test_the_factor_is_the_root_that_scipy_finds(sampled, tubes, confidence):
    fits = gumbel.replicates(sampled)

    def shortfall(k):
        bounds = np.maximum(fits.locations + k * fits.scales, fits.samples[:, -1])
        return np.exp((tubes - sampled) * stats.gumbel_r.logcdf(bounds)).mean() - confidence

    root = optimize.brentq(shortfall, -5, 1e4, xtol=1e-12) if shortfall(-5) < 0 else -np.inf
    assert [factor(sampled, tubes, confidence) for _ in range(2)] == [approx(root, abs=1e-6)] * 2
