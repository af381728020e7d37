"""The calendar behind Date, in UTC, over JavaScript's whole range of years."""

import datetime
from typing import NamedTuple

DAY_MS = 86_400_000
WEEKDAYS = ("Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

# Python's dates end at year 9999, but the calendar repeats every 400 years.
_CYCLE_YEARS = 400
_CYCLE_DAYS = 146_097
_EPOCH = datetime.date(1970, 1, 1)


class DateParts(NamedTuple):
    year: int
    month: int  # from 0, as in JavaScript
    day: int
    hours: int
    minutes: int
    seconds: int
    milliseconds: int
    weekday: int


def split_time(time: float) -> DateParts:
    days, rest = divmod(int(time), DAY_MS)
    cycles, day_of_cycle = divmod(days, _CYCLE_DAYS)
    date = _EPOCH + datetime.timedelta(days=day_of_cycle)
    clock = (rest // 3_600_000, rest // 60_000 % 60, rest // 1000 % 60, rest % 1000)
    return DateParts(date.year + cycles * _CYCLE_YEARS, date.month - 1, date.day, *clock, (days + 4) % 7)


def days_to_month(year: int, month: int) -> int:
    """Days from the epoch to the first of a month. A month outside 0 to 11 carries into the year."""
    cycles, year_of_cycle = divmod(year + month // 12 - _EPOCH.year, _CYCLE_YEARS)
    first = datetime.date(_EPOCH.year + year_of_cycle, month % 12 + 1, 1)
    return (first - _EPOCH).days + cycles * _CYCLE_DAYS


def date_to_text(time: float) -> str:
    if time != time:
        return "Invalid Date"
    at = split_time(time)
    year = f"{at.year:04d}" if at.year >= 0 else f"-{-at.year:04d}"
    return (
        f"{WEEKDAYS[at.weekday]} {MONTHS[at.month]} {at.day:02d} {year} "
        f"{at.hours:02d}:{at.minutes:02d}:{at.seconds:02d} GMT+0000 (Coordinated Universal Time)"
    )
