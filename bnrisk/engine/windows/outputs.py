"""What a scheduled check leaves behind: a Prometheus text file, and a note of what it has announced."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from bnrisk.core.errors import refuse
from bnrisk.core.files import replacing
from bnrisk.core.notices import Notice
from bnrisk.engine.windows.results import EXIT_CODES, Excursion, IowResult

_STATE_FORMAT = 1


def _write(path: Path, text: str) -> None:
    try:
        with replacing(path) as scratch:
            scratch.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise refuse(path, f"cannot be written ({error.strerror}).") from None


def _check_ours(path: Path, opening: bytes, kind: str) -> None:
    """A slip of the hand must not cost the ledger or an export."""
    with suppress(OSError), path.open("rb") as file:
        if file.read(len(opening)) not in (b"", opening):
            raise refuse(path, f"is not a {kind} of bnrisk's, and would be overwritten. Name another.")


def _labels(**labels: str) -> str:
    escaped = {
        name: text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        for name, text in labels.items()
    }
    return "{" + ",".join(f'{name}="{text}"' for name, text in escaped.items()) + "}"


def _standing_label(path: Path) -> str | None:
    with suppress(OSError, UnicodeError):
        if found := re.search(r"(?m)^bnrisk_iow_status(\{plant=.*\}) ", path.read_text(encoding="utf-8")):
            return found[1]
    return None


def write_prometheus(result: IowResult | None, path: Path, plant_name: str = "") -> None:
    """With no result, the check failed: an old "ok" must not be left standing.

    An alert follows one series, so a failure keeps the label that the file has; or else takes `plant_name`.
    """
    _check_ours(path, b"# HELP bnrisk_iow_", "metrics file")
    plant = _labels(plant=result.plant) if result else _standing_label(path) or _labels(plant=plant_name)
    metrics: dict[tuple[str, str], list[tuple[str, float | None]]] = {
        ("status", "0 inside, 1 a standard limit exceeded, 2 a critical one, 3 unknown"): [
            (plant, result.exit_code if result else EXIT_CODES["unknown"])
        ],
        ("checked_timestamp_seconds", "When the check ran"): [(plant, round(datetime.now().timestamp()))],
    }
    for window in result.windows if result else ():
        values = {
            ("window_passed", "1 if the window's limit was exceeded"): window.is_exceeded,
            ("window_stale", "1 if the latest reading is bad, old or missing"): window.stale,
            ("coverage_ratio", "Share of the time with known values"): window.coverage,
            ("outside_seconds", "Time beyond the limit"): window.hours_outside * 3600,
            ("excursions", "Number of excursions"): len(window.excursions),
            ("cost_days", "Days of life beyond those at the limit, over all items"): window.cost_days,
            ("cost_mm", "Metal loss beyond that at the limit, over all items"): window.cost_mm,
        }
        for key, value in values.items():
            metrics.setdefault(key, []).append(
                (_labels(plant=result.plant if result else "", window=window.id, level=window.level), value)
            )
    lines = []
    for (name, meaning), samples in metrics.items():
        lines += [f"# HELP bnrisk_iow_{name} {meaning}", f"# TYPE bnrisk_iow_{name} gauge"]
        lines += [
            f"bnrisk_iow_{name}{labels} {float(value):.12g}" for labels, value in samples if value is not None
        ]
    _write(path, "\n".join(lines) + "\n")


def _span(start: str, end: str) -> tuple[datetime, datetime]:
    return datetime.fromisoformat(start), datetime.fromisoformat(end)


def announced_once(result: IowResult, path: Path) -> IowResult:
    """Mark the excursions that the state file already knows, and bring it up to date."""
    warnings, known, before = list(result.warnings), {}, None
    try:
        state = json.loads(path.read_text(encoding="utf-8"))
        known = {
            name: [(side, *_span(start, end)) for side, start, end in spans]
            for name, spans in state["excursions"].items()
        }
        before = state["statuses"]
    except FileNotFoundError:
        pass
    except OSError, ValueError, KeyError, TypeError, AttributeError:
        _check_ours(path, b'{"bnrisk_iow_state"', "state file")
        warnings.append(
            Notice("state_unreadable", f"{path} cannot be read, so every excursion is announced again.")
        )

    def is_new(window: str, excursion: Excursion) -> bool:
        # Matching by overlap keeps an excursion the same one as it grows, or as its start rolls out of
        # the data.
        start, end = _span(excursion.start, excursion.end)
        return not any(
            side == excursion.side and first <= end and start <= last
            for side, first, last in known.get(window, [])
        )

    windows = [
        replace(
            window,
            excursions=[
                replace(excursion, new=is_new(window.id, excursion)) for excursion in window.excursions
            ],
        )
        for window in result.windows
    ]
    statuses = {window.id: [window.status, window.stale] for window in windows}
    # A run with no data must not make the next one announce an old excursion again.
    kept = {
        window.id: [(excursion.side, excursion.start, excursion.end) for excursion in window.excursions]
        or [(side, first.isoformat(), last.isoformat()) for side, first, last in known.get(window.id, [])]
        for window in windows
    }
    _write(path, json.dumps({"bnrisk_iow_state": _STATE_FORMAT, "statuses": statuses, "excursions": kept}))
    has_changed = statuses != before and (before is not None or result.status != "ok")
    return replace(
        result,
        windows=windows,
        warnings=warnings,
        news=has_changed or any(excursion.new for window in windows for excursion in window.excursions),
    )
