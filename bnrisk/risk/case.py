"""All that is needed to assess one item in one quarter."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from bnrisk.core.notices import Notice
from bnrisk.core.periods import Quarter
from bnrisk.core.results import Metal
from bnrisk.exposure.shares import Exposure
from bnrisk.exposure.traces import Trace
from bnrisk.risk.account import Account
from bnrisk.risk.inspections import InspectionCount
from bnrisk.risk.item import Item
from bnrisk.wall.gauge_errors import GaugeErrors
from bnrisk.wall.tracks import MeasuredWall


@dataclass(frozen=True)
class Evidence:
    """What is known of an item's process and inspections. `traces` is by input name."""

    traces: dict[str, Trace]
    inspections: InspectionCount
    inspection_files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    item: Item
    quarter: Quarter
    # None if the quarter was skipped.
    evidence: Evidence | None
    wall: MeasuredWall | None
    account: Account
    # Each mechanism's exposure over the whole quarter, if it has been worked out already.
    exposures: Sequence[Exposure] | None = None
    # Reasons to give no credit that the evidence itself does not show.
    withheld: Sequence[Notice] = ()
    # What is known of inspections in a skipped quarter, for its due date.
    log: InspectionCount | None = None
    # As learnt from the whole plant's readings up to the quarter's end.
    errors: GaugeErrors | None = None
    # Where the evidence is only supposed, or of a few hours: what really ran, from which the past is judged.
    as_run: Metal | None = None
    # The most cladding at the quarter's start, where more is known of it than the account's history shows.
    cladding_left_mm: float | None = None
    # The rest are for a scenario. The first is the quarter's table loss as it really ran.
    loss_as_run_mm: float | None = None
    # The account as it would be had the quarters just before been changed too. It sets only the future.
    supposed: Account | None = None
    # The scenario says how many days are left, and so they govern even a measured item.
    has_stated_days: bool = False
    # The item is made of new metal from the quarter's start.
    is_new: bool = False

    @property
    def carried(self) -> Account:
        """The history whose last quarters are carried on into the future."""
        return self.supposed or self.account

    @property
    def new_since(self) -> date | None:
        """The day on which the wall was new, if that is known."""
        return self.first_day if self.is_new else (self.wall and self.wall.replaced) or self.item.in_service

    @property
    def inspections(self) -> InspectionCount:
        return self.evidence.inspections if self.evidence else self.log or InspectionCount()

    @property
    def is_charged(self) -> bool:
        return self.quarter.end > self.account.opens or not self.item.has_network

    @property
    def first_day(self) -> date:
        """An account that opens during the quarter is charged from that day."""
        opens_in_quarter = (
            self.item.has_network and self.quarter.start < self.account.opens < self.quarter.end
        )
        return self.account.opens if opens_in_quarter else self.quarter.start

    @property
    def days(self) -> int:
        return (self.quarter.end - self.first_day).days
