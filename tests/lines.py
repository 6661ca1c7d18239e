"""Builds a unit of measured lines, run steadily through 2025Q4, with turnarounds in 2027 and 2031."""

from datetime import date

from sites import series

NOW = date(2026, 1, 1)
IN_SERVICE = date(2012, 6, 1)
SURVEYS = [date(2016, 5, 10), date(2020, 5, 12), date(2024, 4, 15), date(2025, 9, 10)]
TURNAROUNDS = ["2027-10-01", "2031-10-01"]


def line(item_id="P-1", **keys):
    usual = {
        "material": "A106 B",
        "tags": {"temperature": "TI-1"},
        "nominal_mm": 12.7,
        "required_mm": 7.6,
        "consequence": "D",
        "in_service": str(IN_SERVICE),
        "api581": True,
    }
    return {key: value for key, value in {"id": item_id, **usual, **keys}.items() if value is not None}


def at_rate(mm_y):
    return {"name": "stated_rate", "design": {"rate": mm_y}}


def readings(item, mm_y, days=SURVEYS):
    """Of a first location that thins at that rate from the nominal, and of a slower one."""
    lost = {day: mm_y * (day - IN_SERVICE).days / 365.25 for day in days}
    return "".join(
        f"{item['id']},{cml},{day},{item['nominal_mm'] - share * mm:.2f}\n"
        for cml, share in (("first", 1), ("second", 0.8))
        for day, mm in lost.items()
    )


def logged(item, grade="C", mechanism="internal", days=SURVEYS[:3]):
    return "".join(f"{item['id']},{day},{day},{grade},{mechanism}\n" for day in days)


def unit(site, *items, temperature=280, walls="", log=None, feed=None, **keys):
    """With no `log`, each item had three inspections inside."""
    days = [f"{day:%Y-%m-%d}" for day in (date(2025, 10, 1), date(2025, 12, 31))]
    rows = series((*days, temperature)).splitlines()
    # A tag that never moves would be taken as frozen.
    rows[2::2] = [f"{row}.1" for row in rows[2::2]]
    site.write("process.csv", "\n".join(rows) + "\n")
    log = "".join(map(logged, items)) if log is None else log
    site.write("inspections.csv", "item,due,done,effectiveness,mechanism\n" + log)
    site.write("thickness.csv", "item,cml,date,thickness\n" + walls)
    if feed:
        site.write("feed.csv", feed)
    data = {
        "thickness": "thickness.csv" if walls else None,
        "inspections": "inspections.csv" if log else None,
        "feed": "feed.csv" if feed else None,
    }
    return site.plant(*items, data=data, **{"turnaround": TURNAROUNDS} | keys)
