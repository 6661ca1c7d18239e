"""Predicts surveys from what was known before them, for `backtest` and for the update's scorecard."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from bnrisk.core.ids import location_key
from bnrisk.core.notices import Notice
from bnrisk.core.periods import RECENT_QUARTERS, Quarter, midnight
from bnrisk.core.results import ItemResult
from bnrisk.core.scores import Scorecard, Summary
from bnrisk.engine.plant_readings import PlantReadings
from bnrisk.engine.recall import Past, Recall
from bnrisk.engine.recorded import Histories
from bnrisk.risk.account import Account
from bnrisk.risk.assessment import assess, no_walls
from bnrisk.risk.case import Case
from bnrisk.risk.item import Item
from bnrisk.risk.item_walls import wall_case
from bnrisk.risk.predicted_readings import Trial, places_of, predict_readings
from bnrisk.wall.gauge_errors import PlantErrors
from bnrisk.wall.held_back import Reason, Span, hold_back, survey_spans
from bnrisk.wall.scoring import PredictedSurvey, summarise, survey_score


class Backtester:
    """Gathers predicted `surveys`, a batch of items at a time."""

    def __init__(self, recall: Recall, readings: PlantReadings, errors: PlantErrors) -> None:
        self._recall, self._readings, self._errors = recall, readings, errors
        self._rules = recall.data.plant.rules
        self.surveys: list[PredictedSurvey] = []
        # By item, the number of locations for each reason.
        self.left_out: dict[str, Counter[Reason]] = defaultdict(Counter)
        # The items that have a network, but had no table rate before their survey.
        self.without_table: list[str] = []

    def add_recorded(self, items: Iterable[Item], histories: Histories) -> None:
        """Each survey that ends in one of its item's quarters, and follows another."""
        chosen = []
        for item in items:
            measured, quarters = self._readings.by_item[item.id], histories.get(item.id)
            if quarters and measured.thickness and measured.days[-1] >= min(quarters).start:
                so_far = measured.before(max(quarters).end).thickness
                spans = survey_spans(so_far, self._rules.codes.least_interval_days)
                chosen += [(item, span) for span in spans[1:] if span.last >= min(quarters).start]
        self.add(chosen, histories)

    def add(self, surveys: Iterable[tuple[Item, Span]], histories: Histories) -> None:
        """`histories` gives the table's rate in the quarters before each survey."""
        cases, held = [], []
        for item, span in surveys:
            rejected = self._readings.walls.rejections.get(item.id, [])
            parted = hold_back(self._readings.by_item[item.id], rejected, span, item.wall, self._rules.codes)
            self.left_out[item.id] += parted.left_out
            if parted.readings:
                case = self._case_until(item, span.first, histories.get(item.id, {}))
                cases.append(replace(case, wall=self._readings.walls.wall(item, parted.known)))
                held.append((span.first, parted.readings))
        trials = []
        assessments = assess(cases, self._rules, no_walls, with_edges=False)
        for assessment, (day, readings) in zip(assessments, held, strict=True):
            item = assessment.case.item
            inside = wall_case(assessment.case, assessment.exposure, "internal", self._rules)
            places = places_of(inside) if inside else {}
            others = {row.cml for row in readings if location_key(row.cml) not in places}
            self.left_out[item.id].update(
                "external" if item.is_external(cml) else "replaced" for cml in others
            )
            if inside and (known := [row for row in readings if row.cml not in others]):
                trials.append(Trial(inside, day, known))
                self.without_table += [item.id] * (item.has_network and inside.mean_known_rate is None)
        self.surveys += predict_readings(trials, self._rules.settings)

    def _case_until(self, item: Item, day: date, history: Mapping[Quarter, ItemResult]) -> Case:
        """Of the quarter that leads up to the day, with no process data from that day on."""
        quarter = Quarter.of(day - timedelta(days=1))
        account = _account_before(item, quarter, history)
        errors = self._errors.before(Quarter.of(day).start).get(item.id)
        if not item.has_network:
            return Case(item, quarter, None, None, account, errors=errors)
        hot_inputs = account.hot_inputs(item, self._rules.settings.hot_above_c)
        earlier = [
            each for each, result in history.items() if each < quarter and result.provenance["inspections"]
        ]
        past = Past(
            history.get(quarter), history[max(earlier)] if earlier else None, hot_inputs, is_latest=False
        )
        whole = self._recall.best(item, quarter, past, quietly=True)
        bounds = midnight(quarter.start, self._rules.zone), midnight(day, self._rules.zone)
        traces = {
            name: replace(each, steps=each.steps.between(*bounds)) for name, each in whole.traces.items()
        }
        return Case(item, quarter, replace(whole, traces=traces), None, account, errors=errors)


def _account_before(item: Item, quarter: Quarter, history: Mapping[Quarter, ItemResult]) -> Account:
    """With only the table's history, and open for the whole quarter."""
    first = min([quarter, *history]) if item.has_network else quarter
    results = [history.get(earlier) for earlier in first.through(quarter)[:-1]]
    return Account(
        first.start,
        item.remaining_days,
        rates_mm_y=tuple(result.table_rate_mm_y if result else None for result in results),
        metal=tuple(result.metal if result else None for result in results),
        acted=frozenset(
            entry["name"] for result in results if result for entry in result.mechanisms if entry["applies"]
        ),
    )


def scorecard(surveys: Sequence[PredictedSurvey], record: Sequence[Quarter]) -> Scorecard:
    """Over the record's last quarter, its last year and all of it, as far as those have different surveys.

    A long good record would otherwise hide a recent failure.
    """
    scores = list(map(survey_score, surveys))
    summaries: dict[int, tuple[str, Summary]] = {}
    for quarters in (record[-1:], record[-RECENT_QUARTERS:], record):
        since = str(quarters[0].start)
        chosen = [rows for rows, score in zip(surveys, scores, strict=True) if score.date >= since]
        if chosen and len(chosen) not in summaries:
            span = f"{quarters[0]} to {quarters[-1]}" if quarters[1:] else str(quarters[0])
            summaries[len(chosen)] = span, summarise(chosen)
    return Scorecard(dict(summaries.values()), sorted(scores, key=lambda score: score.date, reverse=True))


def about_scorecard(card: Scorecard) -> list[Notice]:
    """Of the shortest span that fails."""
    failures = list(card.failures.items())
    return [Notice("intervals_not_holding", found.why).about(span) for span, found in failures[:1]]
