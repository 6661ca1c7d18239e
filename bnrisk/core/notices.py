"""Warnings with stable codes. docs/notices.md lists every code."""

from collections.abc import Iterable, Mapping
from typing import Literal, Self, cast

Code = Literal[
    "allowance_doubtful", "allowance_ends_first", "allowance_used_up", "backtest_failed", "bad_readings",
    "beyond_table", "blind_days", "censored_readings", "column_unused", "date_doubtful", "design_values",
    "reading_doubted",
    "cladding_ends", "cladding_used_up", "coating_undated", "no_service_date", "unknown_location",
    "feed_outranks_design", "correction_doubted", "not_judged", "already_short",
    "factor_lowered", "input_assumed", "material_unsuitable", "option_assumed", "rate_is_ceiling",
    "bounded_readings", "rate_capped", "rate_unconfirmed", "sensor_readings",
    "above_design_temperature", "stream_not_given",
    "external_unused", "no_pipe_wall", "pipe_unread", "required_not_worked_out", "schedule_differs",
    "crude_name_assumed", "cuts_above_whole", "cuts_doubtful", "density_assumed", "detection_limit_assumed",
    "stream_estimated", "stream_value_changed", "temperature_unchanged",
    "components_unchecked", "insulation_assumed", "mechanism_suggested", "mechanism_unassessed",
    "release_assumed", "release_doubtful", "service_unknown",
    "no_api581_pof", "pof_in_doubt", "other_ledger", "worker_lacks_files",
    "intervals_not_holding", "table_untested",
    "deferral_not_counted", "deferral_past_limit", "mechanism_not_inspected", "unknown_mechanism",
    "doubtful_readings", "export_cut_short", "export_empty", "few_measured_twice", "few_sized_tubes",
    "fit_method_changed", "fit_rejected", "frozen_sensor", "future_date", "inspection_done",
    "inspection_not_counted", "inspections_missed", "item_dropped", "items_left_out", "later_measurements",
    "ledger_kept", "ledger_unreadable", "less_is_not_safer", "life_restored", "limit_unit_assumed",
    "little_loss", "location_renamed", "location_skipped", "locations_flagged", "locations_left_out",
    "locations_missed", "log_stopped", "looks_compressed", "low_coverage", "low_readings", "many_ties",
    "marked_reading", "markedly_safer", "measure_again", "measure_assumed", "measurements_dropped",
    "milder_by_design", "minimums_read", "more_warnings", "negative_rates", "no_file", "no_inspections",
    "no_life_left", "no_mechanism", "no_metal_limit", "no_nominal", "no_period", "no_rate",
    "no_required_thickness", "nominal_baseline", "nominal_differs", "not_assessed", "not_charged",
    "not_measured", "on_the_edge", "outside_estimated", "window_breached",
    "other", "other_fit_better", "other_surveys_unused", "outlier", "partly_charged", "past_limit",
    "quality_flagged", "quarter_not_updated", "quarter_skipped", "quarter_unfinished",
    "rate_not_fitted", "reading_at_limit", "reading_corrected", "readings_kept", "readings_rejected",
    "repeat_readings", "replaced", "report_not_written", "required_differs", "required_doubtful",
    "rows_left_out", "rows_rejected", "sensor_failed", "sheets_unread", "shutdown_unconfirmed",
    "small_sample", "sparse_readings", "stale_feed", "state_unreadable", "strata_pooled", "stream_unused",
    "streams_merged", "table_disagrees", "tag_changed", "tag_missing", "tail_uncertain", "tank_ages_differ",
    "tank_holed_before_interval", "tank_interval_unreachable", "tank_minimum_under_code",
    "tank_plates_differ", "tank_rate_zero", "tank_side_missing", "tank_under_minimum", "thicker_than_nominal",
    "thickness_jump", "thickness_rise", "thinner_in_other_survey", "time_does_not_exist", "too_close",
    "tube_forecast_poor", "tube_grew", "tube_network_untried", "tube_network_unused", "tube_never_measured",
    "tube_not_remeasured", "tube_speeding_up", "tube_under_renewal", "tubes_without_reading", "typing_slip",
    "under_required", "uninspected_tubes_not_covered", "unit_assumed", "unit_doubtful",
    "unknown_effectiveness", "unknown_item", "whole_crude_blend", "zone_doubtful",
]  # fmt: skip

# The code of a stored warning whose kind cannot be told.
UNKNOWN: Code = "other"
# These compare a result with an earlier one. They are of the day on which it was recorded, and no part of it.
NEWS: tuple[Code, ...] = ("markedly_safer", "inspection_done")
# These only prompt a review, so a result from before a version that gives them is not revised for them.
PROMPTS: tuple[Code, ...] = ("mechanism_suggested", "components_unchecked", "pof_in_doubt")
# With one of these, an item earns no credit on the matrix.
WITHHOLDING: tuple[Code, ...] = (
    "not_assessed", "quarter_skipped", "no_life_left", "allowance_used_up", "no_mechanism",
    "mechanism_unassessed", "material_unsuitable", "stale_feed", "shutdown_unconfirmed",
    "required_doubtful", "allowance_doubtful", "date_doubtful", "above_design_temperature", "cuts_doubtful",
    "no_api581_pof", "fit_rejected",
)  # fmt: skip


def costs_credit(base_pof: float | None, risk_index: float | None, pof: float | None) -> bool:
    """Whether withholding credit changes the POF: it then stands at the base, and not under it.

    >>> costs_credit(0.004, 0.25, 0.004), costs_credit(0.004, 1, 0.004), costs_credit(0.004, 0.25, 0.02)
    (True, False, False)
    """
    return base_pof is not None and pof == base_pof and (risk_index is None or risk_index < 1)


class Notice(str):
    """A warning's text, with the code by which programs know it. The text may be reworded; the code stays.

    >>> notice = Notice("stale_feed", "The feed has stopped.").about("E-8")
    >>> notice.code, str(notice)
    ('stale_feed', 'E-8: The feed has stopped.')
    """

    code: Code

    def __new__(cls, code: Code, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __getnewargs__(self) -> tuple[Code, str]:  # type: ignore[override]
        return self.code, str(self)

    def about(self, subject: str) -> Notice:
        """The same notice, with its file, item or location named in front."""
        return Notice(self.code, f"{subject}: {self}") if subject else self


def coded(warnings: Iterable[Notice]) -> list[dict[str, str]]:
    """The `notices` that stand beside a list of `warnings` in JSON."""
    return [{"code": getattr(warning, "code", UNKNOWN), "text": str(warning)} for warning in warnings]


def with_codes(warnings: Iterable[str], notices: Iterable[Mapping[str, str]]) -> list[Notice]:
    """Warnings that were read back as plain text, each with the code that `notices` gives for it."""
    codes = {notice["text"]: cast(Code, notice["code"]) for notice in notices}
    return [text if isinstance(text, Notice) else Notice(codes.get(text, UNKNOWN), text) for text in warnings]
