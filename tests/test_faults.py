"""Whatever goes wrong, the message is clear and nothing is lost."""

import errno
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from sites import errors_of, item, q3, warned

from bnrisk.ledger.intact import create_if_missing
from bnrisk.ledger.store import Store

posix_only = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals and limits")
ITEMS = 40

# An update that says when its write transaction starts, and has too small a cache to hide half-written pages.
ANNOUNCED = """
import signal, sys, time
# A job started in the background inherits an ignored Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)
from bnrisk.cli import main
from bnrisk.ledger.store import Store
add_series = Store.add_series
def announced(store, series):
    if store._connection.dialect.name == "sqlite":
        store._connection.exec_driver_sql("pragma cache_size = 1")
    add_series(store, series)
    print("writing", flush=True)
    time.sleep({pause})
Store.add_series = announced
main()
"""


@pytest.fixture
def corrected(site):
    """A ledger with 92 days used by each item, and files that would make that 552."""
    site.plant(*(item(f"E-{at}") for at in range(ITEMS))).update(report=True)
    site.write("process.csv", q3(330))
    return site


def used(site):
    return {round(own.consumed_days) for own in site.history().periods[0].items}


def reports(site):
    return {path.name: path.read_bytes() for path in (site.folder / "results").glob("re*")}


def start(site, code, *before):
    flags = ["--ledger", site.ledger] if site.ledger else []
    command = [*before, sys.executable, "-c", code, "update", site.path, *flags]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_killed_at_random_moments(either_ledger, corrected):
    rng, now = random.Random(9), 92
    for longest in (0, 0.01, 0.03, 0.1, 0.5):
        temperature, then = (330, 552) if now == 92 else (250, 92)
        corrected.write("process.csv", q3(temperature))
        with start(corrected, ANNOUNCED.format(pause=0 if longest else 60)) as update:
            assert update.stdout.readline() == "writing\n"
            time.sleep(rng.uniform(0, longest))
            update.kill()
        assert used(corrected) in ([{now}, {then}] if longest else [{now}])
        assert reports(corrected)["report.html"].rstrip().endswith(b"</html>")
        (now,) = used(corrected)
    corrected.write("process.csv", q3(300))
    corrected.update()
    assert used(corrected) == {184}


@posix_only
def test_ctrl_c(either_ledger, corrected):
    with start(corrected, ANNOUNCED.format(pause=60)) as update:
        update.stdout.readline()
        update.send_signal(signal.SIGINT)
        said = update.communicate()[1]
    assert (update.returncode, "safe to run again" in said, "Traceback" in said) == (130, True, False)
    assert used(corrected) == {92}


@pytest.mark.parametrize("is_new", [True, False])
def test_two_updates_at_once_count_a_quarter_once(either_ledger, site, monkeypatch, is_new):
    if not is_new:
        site.update()
    site.write("process.csv", q3(330))
    add_run, together = Store.add_run, threading.Barrier(2)
    monkeypatch.setattr(Store, "add_run", lambda *arguments: (time.sleep(0.5), add_run(*arguments)))
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: (together.wait(), site.result())[1], range(2)))
    assert [own.remaining_days for own in results] == pytest.approx([3650 - 552] * 2)
    assert len(site.history(revisions=True).revisions) == (1 if is_new else 2)


@posix_only
@pytest.mark.parametrize(
    ("room", "status", "words", "days"),
    [(4096, 2, "Is the disk full?", 92), (2**20, 0, "could not be written", 552)],
)
def test_a_full_disk(corrected, room, status, words, days):
    before, most = reports(corrected), (corrected.folder / "results" / "ledger.sqlite").stat().st_size + room
    code = (
        f"import resource as r; r.setrlimit(r.RLIMIT_FSIZE, ({most}, {most})); from bnrisk.cli import main; "
        "main()"
    )
    with start(corrected, code) as update:
        said = update.communicate()[1]
    assert (update.returncode, words in " ".join(said.split())) == (status, True), said
    assert (used(corrected), reports(corrected)["report.html"]) == ({days}, before["report.html"])
    assert not list(corrected.folder.rglob("*.tmp"))


@posix_only
def test_a_read_only_folder(corrected):
    # Root may write anywhere, unless it gives that up.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if as_user and not (shutil.which("setpriv") and subprocess.run([*as_user, "true"]).returncode == 0):
        pytest.skip("running as root, and cannot give up its right to write anywhere")
    (corrected.folder / "results").chmod(0o555)
    with start(corrected, "from bnrisk.cli import main; main()", *as_user) as update:
        said = update.communicate()[1]
    (corrected.folder / "results").chmod(0o755)
    assert (update.returncode, "Can its folder be written to?" in said, used(corrected)) == (2, True, {92}), (
        said
    )


@pytest.mark.parametrize("damage", ["header", "cut", "middle"])
def test_a_damaged_ledger_is_named_and_left_as_it_is(corrected, damage):
    path = corrected.folder / "results" / "ledger.sqlite"
    whole = path.read_bytes()
    # Zeros do no damage in a page's free space, which may hold a stale copy of one of the first rows.
    [(current,)] = corrected.sql(f"select document from bnrisk_results where item = 'E-{ITEMS // 2}'")
    half = whole.index(current.encode())
    damaged = {
        "header": b"x" * 20 + whole[20:],
        "cut": whole[:half],
        "middle": whole[:half] + bytes(9000) + whole[half + 9000 :],
    }[damage]
    path.write_bytes(damaged)
    assert "backup" in errors_of(corrected.update)
    assert path.read_bytes() == damaged


@pytest.mark.parametrize("kept", [-100, 0])
def test_every_command_refuses_a_ledger_that_was_cut_short(site, run, kept):
    site.plant(iows=[{"id": "W", "tag": "TI-1", "high": 300}]).update()
    site.write("scenarios.yaml", "scenarios: [{name: hotter, temperature: {shift: 10}}]")
    path = site.folder / "results" / "ledger.sqlite"
    path.write_bytes(cut := path.read_bytes()[:kept])
    for command, *arguments in (
        ["update"],
        ["check"],
        ["history"],
        ["whatif", site.folder / "scenarios.yaml"],
        ["limit", "temperature", "--until", "2030-01-01"],
        ["serve", "--port", "0"],
    ):
        ran = run(command, site.path, *arguments)
        assert (ran.status, "from a backup" in ran.out + ran.err) == (2, True), (command, ran)
    assert "from a backup" in run("iow", site.path, "--to", "2023-09-01").err
    assert path.read_bytes() == cut


def test_a_released_ledger_is_refused_wherever_it_is_cut(site):
    whole = (Path(__file__).parent / "released/format1/results/ledger.sqlite").read_bytes()
    path, page = site.folder / "results" / "ledger.sqlite", int.from_bytes(whole[16:18])
    path.parent.mkdir()
    anywhere = random.Random(3).sample(range(len(whole)), 10)
    for kept in (0, 1, 16, 100, page, len(whole) - page, len(whole) - 1, *anywhere):
        path.write_bytes(whole[:kept])
        assert "backup" in errors_of(site.update)
        assert "ledger" in errors_of(site.latest_results)
        assert [file.read_bytes() for file in path.parent.iterdir()] == [whole[:kept]]


def test_a_first_update_that_is_killed_leaves_nothing_to_refuse(site):
    site.plant(*(item(f"E-{at}") for at in range(ITEMS)))
    with start(site, ANNOUNCED.format(pause=60)) as update:
        assert update.stdout.readline() == "writing\n"
        update.kill()
    assert (site.folder / "results" / "ledger.sqlite-journal").exists()
    assert site.latest_results() == {}
    site.update()
    assert used(site) == {92}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_first_update_that_fails_leaves_nothing_to_refuse(site, monkeypatch, has_links):
    def fail(*arguments):
        raise OSError(errno.EPERM, "Operation not permitted")

    if not has_links:
        monkeypatch.setattr(os, "link", fail)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="not permitted"):
        patch.setattr(Store, "add_run", fail)
        site.update()
    assert "no results" in errors_of(site.history)
    site.update()
    assert used(site) == {92}


def test_the_slower_of_two_first_updates_does_not_replace_the_ledger(site, monkeypatch):
    site.update()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "exists", lambda path: False)
        create_if_missing(site.folder / "results" / "ledger.sqlite")
    assert used(site) == {92}
    assert not list(site.folder.rglob("*.tmp"))


def test_a_workbook_held_open_by_excel(corrected, monkeypatch):
    """Simulated: Windows refuses to replace such a file, and may refuse to read it."""

    def refusing(action, name):
        def act(path, *others):
            if name in (Path(own).name for own in (path, *others)):
                raise PermissionError(errno.EACCES, "Permission denied")
            return action(path, *others)

        return act

    before = reports(corrected)
    monkeypatch.setattr(Path, "replace", refusing(Path.replace, "results.xlsx"))
    assert warned(corrected.update(report=True), "close it and update again")
    assert (used(corrected), reports(corrected)["results.xlsx"]) == ({552}, before["results.xlsx"])
    assert reports(corrected)["report.html"] != before["report.html"]
    monkeypatch.setattr(Path, "read_bytes", refusing(Path.read_bytes, "process.csv"))
    assert "open in another program" in errors_of(corrected.update)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://team:s3cret@127.0.0.1:PORT/db",
        "postgresql://team@127.0.0.1:PORT/db?password=s3cret",
        "postgresql://team:a@s3cret@127.0.0.1:PORT/db",
        "postgresql://team:s3cret@127.0.0.1:port/db",
        "postgresql:/team:s3cret@127.0.0.1:PORT/db",
        "postgresql+nothing://team:s3cret@127.0.0.1:PORT/db",
        "host=127.0.0.1 password=s3cret",
    ],
)
def test_a_password_is_never_shown(site, run, url, unused_port, monkeypatch):
    monkeypatch.chdir(site.folder)
    site.plant(iows=[{"id": "W", "tag": "TI-1", "high": 300}])
    for command in ("update", "check", "iow"):
        ran = run(command, site.path, "--ledger", url.replace("PORT", str(unused_port)), "--json")
        assert (ran.status > 1, "s3cret" in ran.out + ran.err) == (True, False), ran


def test_a_password_is_never_recorded(postgres, site, run):
    site.ledger, password = postgres, urlsplit(postgres).password
    ran = run("update", site.path, "--ledger", postgres, "--json")
    rows = site.sql("select document from bnrisk_runs union all select document from bnrisk_results")
    assert json.loads(ran.out)["periods"] and password
    assert password not in str([ran, reports(site), rows])
    assert "n0t-it" not in errors_of(site.update, ledger=postgres.replace(password, "n0t-it"))
