"""The NYSE's holidays and half days. They decide option values, so an edition's list can never change.

The dates and names agree with release 0.111 of the `holidays` package, which covers the years 1863 to 2100. A closure
that is announced later belongs to a later edition.
"""

from calendar import FRIDAY, MONDAY, SATURDAY, SUNDAY, THURSDAY
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache

_YEARS = range(1863, 2101)
_ODD_THANKSGIVINGS = {1865: (12, 7), 1869: (11, 18), 1939: (11, 23), 1940: (11, 21), 1941: (11, 20)}
# In these two tables 2001-09-11/09-14 is every weekday between the two dates, and /weekly is every seventh day.
_SPECIAL_CLOSURES = {
    "Blizzard of 1888": "1888-03-12/03-13",
    "Friday after Thanksgiving Day": "1888-11-30",
    "Centennial of George Washington's Inauguration": "1889-04-29/05-01",
    "Columbian Celebration": "1892-10-12 1892-10-21 1893-04-27",
    "Grant's Birthday": "1897-04-27",
    "Charter Day": "1898-05-04",
    "Monday before Decoration Day": "1899-05-29",
    "Monday before Independence Day": "1899-07-03",
    "Admiral Dewey Celebration": "1899-09-29",
    "Saturday before Christmas Day": "1900-12-24",
    "Friday after Independence Day": "1901-07-05",
    "Funeral of President William McKinley": "1901-09-19",
    "Opening of new NYSE building": "1903-04-22",
    "Pending outbreak of World War I": "1914-07-31/09-04 1914-09-08/10-09 1914-10-13/11-02 1914-11-04/11-25 1914-11-27",
    "Draft Registration Day": "1917-06-05 1918-09-12",
    "Heatless Day": "1918-01-28 1918-02-04 1918-02-11",
    "Armistice signed": "1918-11-11",
    "Homecoming of 27th Division": "1919-03-25",
    "Parade of 77th Division": "1919-05-06",
    "Return of General John J. Pershing": "1919-09-10",
    "Veteran's Day": "1921-11-11",
    "Death of President Warren G. Harding": "1923-08-03",
    "Funeral of President Warren G. Harding": "1923-08-10",
    "Parade for Colonel Charles A. Lindbergh": "1927-06-13",
    "Catch Up Day": "1929-11-01 1929-11-29",
    "National Banking Holiday": "1933-03-06/03-14",
    "Volume activity": "1933-07-28",
    "V-J Day. End of World War II": "1945-08-15/08-16",
    "Christmas Eve": "1945-12-24 1956-12-24",
    "Christmas Day (observed); Christmas Eve": "1954-12-24 1965-12-24",
    "Day After Christmas": "1958-12-26",
    "Day before Decoration Day": "1961-05-29",
    "Funeral of President John F. Kennedy": "1963-11-25",
    "Lincoln's Birthday": "1968-02-12",
    "National Day of Mourning for Martin Luther King, Jr.": "1968-04-09",
    "Paperwork Crisis": "1968-06-12/12-18/weekly",
    "Day after Independence Day": "1968-07-05",
    "Heavy Snow": "1969-02-10",
    "Funeral of former President Dwight D. Eisenhower": "1969-03-31",
    "National Day of Participation for the Lunar Exploration": "1969-07-21",
    "Funeral of former President Harry S. Truman": "1972-12-28",
    "Funeral of former President Lyndon B. Johnson": "1973-01-25",
    "Blackout in New York City": "1977-07-14",
    "Hurricane Gloria": "1985-09-27",
    "Funeral of former President Richard M. Nixon": "1994-04-27",
    "Closed following Attacks on the World Trade Center": "2001-09-11/09-14",
    "National Day of Mourning for former President Ronald Reagan": "2004-06-11",
    "National Day of Mourning for former President Gerald R. Ford": "2007-01-02",
    "Hurricane Sandy": "2012-10-29/10-30",
    "National Day of Mourning for former President George H. W. Bush": "2018-12-05",
    "National Day of Mourning for former President Jimmy Carter": "2025-01-09",
}
_SPECIAL_HALF_DAYS = """
    1908-06-26 1910-05-07 1917-08-29 1917-10-24 1918-04-26 1918-11-07 1919-01-07 1920-09-16 1924-02-06 1925-09-18
    1928-05-21/05-25 1929-11-06/11-22 1930-03-11 1933-09-13 1951-12-24 1963-11-22 1964-10-23 1966-01-06/01-14
    1967-08-08/08-18 1968-01-22/03-01 1969-01-02/07-03/weekly 1969-07-07/12-31 1970-01-02/05-01 1974-12-24 1975-02-12
    1975-12-24 1976-08-09 1978-02-06 1981-03-30 1981-09-09 1987-10-23/11-11 1990-12-24 1991-12-24 1992-11-27
    1992-12-24 1994-02-11 1996-07-05 1997-12-26 1999-12-31 2002-07-05 2003-12-26
"""


@cache
def closed_days(year: int) -> dict[date, str]:
    """Return the names of the year's holidays and of its special closures on weekdays, by date."""
    if year not in _YEARS:
        return {}
    special = ((day, name) for name, spans in _SPECIAL_CLOSURES.items() for day in _days_in(spans, year))
    return dict((*_holidays(year), *special))


@cache
def half_days(year: int) -> frozenset[date]:
    """Return the days of the year on which the market closes early."""
    days = set(_days_in(_SPECIAL_HALF_DAYS, year))
    if year in _YEARS and year >= 1993:
        eves = [date(year, 12, 24)] if year in (1996, 2002) else [date(year, 7, 3), date(year, 12, 24)]
        days |= {_thanksgiving(year) + timedelta(1), *(eve for eve in eves if eve.weekday() < FRIDAY)}
    return frozenset(days)


def _holidays(year: int) -> Iterator[tuple[date, str]]:
    """Yield the yearly holidays. Each row of the table has a name, a date, and whether the NYSE kept it that year."""
    on_mondays = year >= 1971
    for name, day, kept in (
        ("New Year's Day", date(year, 1, 1), True),
        ("Martin Luther King Jr. Day", _first(MONDAY, year, 1, 15), year >= 1998),
        ("Lincoln's Birthday", date(year, 2, 12), 1896 <= year <= 1953),
        ("Washington's Birthday", _first(MONDAY, year, 2, 15) if on_mondays else date(year, 2, 22), True),
        ("Good Friday", _easter(year) - timedelta(2), year not in (1898, 1906, 1907)),
        ("Memorial Day", _first(MONDAY, year, 5, 25) if on_mondays else date(year, 5, 30), year >= 1873),
        ("Flag Day", date(year, 6, 14), 1916 <= year <= 1953),
        ("Juneteenth National Independence Day", date(year, 6, 19), year >= 2022),
        ("Independence Day", date(year, 7, 4), True),
        ("Labor Day", _first(MONDAY, year, 9, 1), year >= 1887),
        ("Columbus Day", date(year, 10, 12), 1909 <= year <= 1953),
        ("Election Day", _first(MONDAY, year, 11, 1) + timedelta(1), year <= 1968 or year in (1972, 1976, 1980)),
        ("Veteran's Day", date(year, 11, 11), 1934 <= year <= 1953),
        ("Thanksgiving Day", _thanksgiving(year), True),
        ("Christmas Day", date(year, 12, 25), True),
    ):
        # A Sunday's holiday moves to Monday. Since 1953 a Saturday's moves to Friday, but never into the year before.
        move = {SUNDAY: 1, SATURDAY: -1 if year >= 1953 else 0}.get(day.weekday(), 0)
        if kept and (observed := day + timedelta(move)).year == year:
            yield observed, f"{name} (observed)" if move else name


def _first(weekday: int, year: int, month: int, day: int) -> date:
    """Return the first such weekday on or after a date."""
    start = date(year, month, day)
    return start + timedelta((weekday - start.weekday()) % 7)


def _thanksgiving(year: int) -> date:
    """Return November's fourth Thursday, or its last before 1942."""
    if year in _ODD_THANKSGIVINGS:
        return date(year, *_ODD_THANKSGIVINGS[year])
    return _first(THURSDAY, year, 11, 22 if year >= 1942 else 24)


def _easter(year: int) -> date:
    """Return Easter Sunday, which follows the Gregorian calendar's paschal full moon."""
    century, cycle = year // 100, year % 19
    moon = (century - century // 4 - (8 * century + 13) // 25 + 19 * cycle + 15) % 30
    moon -= moon == 29 or (moon == 28 and cycle > 10)
    day_after = date(year, 3, 22) + timedelta(moon)
    return _first(SUNDAY, year, day_after.month, day_after.day)


def _days_in(spans: str, year: int) -> Iterator[date]:
    """Yield the days of the year that an entry of one of the two tables lists."""
    for span in spans.split():
        if span.startswith(f"{year:04}"):
            first, *rest = span.split("/")
            if not rest:
                yield date.fromisoformat(first)
                continue
            start, end = date.fromisoformat(first), date.fromisoformat(f"{year}-{rest[0]}")
            days = (start + timedelta(n) for n in range(0, (end - start).days + 1, 7 if "weekly" in rest else 1))
            yield from (day for day in days if day.weekday() < SATURDAY)
