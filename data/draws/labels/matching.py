"""Which of another source's targets is each of ours. Only what has no label is paired by where it stands."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from chaincast.data.draws.labels.names import GENERIC, OF_THE_FORECAST, ORIGINS, Keys, Labels, element
from chaincast.data.reading import fold, listing
from chaincast.data.reading.dates.spellings import comparable, is_date, is_number
from chaincast.errors import ChaincastError

_QUANTITIES = {"variable", "parameter", "param", "statistic", "quantity"}

Places = list[int | None]


class Matching(NamedTuple):
    """For each target its place in the other source, or None, and what was compared."""

    places: Places
    by: str


class _Link(NamedTuple):
    """A key of ours and one of theirs that label the same thing."""

    own: str
    other: str


def match(own: Labels, other: Labels, *, any_variable: bool = False, date_order: str | None = None) -> Matching:
    """Pair our targets with another source's: by shared keys, or by name, or by keys with the same labels.

    Two variables, y[1] and z[1], meet by name only under `any_variable`.
    """
    if any_variable:
        own, other = _without_quantity(own), _without_quantity(other)
    if other.counted and own.keys.keys().isdisjoint(other.keys):
        return Matching(_by_count(own, len(other)), "position")
    own_keys, other_keys = own.keys or {"": own.names}, other.keys or {"": other.names}
    links = _same_headings(own.keys, other.keys, date_order)
    if not links:
        by_name = _by_name(own, other, any_variable, date_order)
        if None not in by_name:
            return Matching(by_name, "name")
    links += _same_labels(own_keys, other_keys, links, date_order)
    if not links:
        return Matching(by_name, "name")
    places = _join(own_keys, other_keys, links, own.names, date_order)
    return Matching(places, ", ".join(link.own or link.other or "name" for link in links))


def locate(
    names: Sequence[str], among: Sequence[str], *, any_variable: bool = False, date_order: str | None = None
) -> Places:
    """Where each name is among others: as typed, or else in another spelling, or else by its index alone.

    A spelling that two of the others share matches neither.
    """
    typed = _places(among)
    if all(len(typed.get(name, ())) == 1 for name in names):
        return [typed[name][0] for name in names]
    own, other = _parsed(names, among, date_order)
    spelt = _places(other)
    indexed = _places(index if variable else None for variable, index in other)
    # Words and dates are known in any order, unlike the numbers of a row and a column.
    unordered = _places(frozenset(index) if _reorderable(index) else None for _, index in other)

    def find(name: str, variable: str, index: tuple[str, ...]) -> int | None:
        found = [typed.get(name, []), spelt.get((variable, index), []), spelt.get(("", index), [])]
        if any_variable or not variable:
            found.append(indexed.get(index, []))
        if not variable and _reorderable(index):
            found.append(unordered.get(frozenset(index), []))
        return next((places[0] for places in found if len(places) == 1), None)

    return [find(name, *parsed) for name, parsed in zip(names, own, strict=True)]


def _without_quantity(own: Labels) -> Labels:
    """Labels without a key such as `parameter`, which only names the quantity and would keep a mean from its sd."""
    spent = [key for key in own.keys if key in _QUANTITIES and len(set(own.keys[key])) == 1]
    return replace(own, keys={key: labels for key, labels in own.keys.items() if key not in spent})


def _places(keys: Iterable[Hashable]) -> dict[Hashable, list[int]]:
    places = defaultdict(list)
    for place, key in enumerate(keys):
        places[key].append(place)
    return places


def _parsed(names: Sequence[str], among: Sequence[str], date_order: str | None) -> list[list[tuple[str, tuple]]]:
    """Both sides' names, each as its variable, or "", and the comparable parts of its index."""
    sides = [[_split(name) for name in side] for side in (names, among)]
    left, right = ([part for _, parts in side for part in parts] for side in sides)
    parsed = []
    for side, keys in zip(sides, map(iter, comparable(left, right, date_order)), strict=True):
        parsed.append([(fold(variable), tuple(next(keys) for _ in parts)) for variable, parts in side])
    return parsed


def _split(name: str) -> tuple[str, list[str]]:
    variable, index = element(name)
    if index:
        return variable, index.split(",")
    return "", [name] if is_date(name) and name[0].isalpha() else [part.strip() for part in name.split(",")]


def _reorderable(index: tuple[str, ...]) -> bool:
    return sum(map(is_number, index)) <= 1 < len(index) == len(set(index))


def _by_count(own: Labels, count: int) -> Places:
    """The places of unlabelled values, which fit only as many targets that are merely numbered."""
    first = own.first_number
    if count == len(own) == 1:
        return [0]
    if count != len(own) or first is None:
        return [None] * len(own)
    return [int(index or variable) - first for variable, index in map(element, own.names)]


def _by_name(own: Labels, other: Labels, any_variable: bool, date_order: str | None) -> Places:
    """The places of our names among theirs, or of any one key's labels. Keys that disagree are an error."""
    by_name = locate(own.names, other.names, any_variable=any_variable, date_order=date_order)
    if len(own.keys) < 2 or any(element(name)[1] for name in other.names):
        return by_name
    telling = [key for key, labels in own.keys.items() if key not in ORIGINS and len(set(labels)) == len(own)]
    by_key = {key: locate(own.keys[key], other.names, date_order=date_order) for key in telling}
    complete = {key: places for key, places in by_key.items() if None not in places}
    if len({tuple(places) for places in complete.values()}) > 1:
        raise ChaincastError(
            f"its labels could be the draws' {listing(complete)}, which pair them differently. "
            "Head its column with the name of one of those."
        )
    return by_name if None not in by_name else next(iter(complete.values()), by_name)


def _same_headings(own: Keys, other: Keys, date_order: str | None) -> list[_Link]:
    """Links between keys of one heading. A lone `target` may hold any labels, so it counts only if they overlap."""
    shared = [key for key in own if key in other]
    if len(other) == 1 and shared and shared[0] in GENERIC:
        ours, theirs = comparable(own[shared[0]], other[shared[0]], date_order)
        if set(ours).isdisjoint(theirs):
            return []
    return [_Link(key, key) for key in shared]


def _same_labels(own: Keys, other: Keys, links: list[_Link], date_order: str | None) -> list[_Link]:
    """Links between keys of different headings: dates meet dates, and words the one key that has them."""
    ours = [key for key in own if key not in ORIGINS and key not in {link.own for link in links}]
    theirs = [key for key in other if key not in ORIGINS and key not in {link.other for link in links}]
    dated = any(_are_dates(own[link.own]) and link.own not in ORIGINS for link in links)
    found = []
    for key in ours:
        if all(map(is_number, set(own[key]))) or (dated and _are_dates(own[key])):
            continue
        fitting = [each for each in theirs if _contains(other[each], own[key], date_order)]
        if not fitting and _are_dates(own[key]):  # so that other dates are missed, and not passed over
            fitting = [each for each in theirs if _are_dates(other[each])][:1]
        if len({tuple(other[each]) for each in fitting}) > 1:
            raise ChaincastError(f"the draws' labels are in its columns {listing(fitting)}. Leave only one of them.")
        found += [_Link(key, each) for each in fitting[:1]]
    for each, rivals in _places(link.other for link in found).items():
        if len({tuple(own[found[rival].own]) for rival in rivals}) > 1:
            keys = listing(found[rival].own for rival in rivals)
            raise ChaincastError(f"its '{each}' could be the draws' {keys}. Head it with the name of one of those.")
    return found


def _are_dates(labels: Sequence[str]) -> bool:
    return all(map(is_date, set(labels)))


def _contains(among: Sequence[str], labels: Sequence[str], date_order: str | None) -> bool:
    ours, theirs = comparable(labels, among, date_order)
    return set(ours) <= set(theirs)


def _join(own: Keys, other: Keys, links: list[_Link], names: Sequence[str], date_order: str | None) -> Places:
    """The places of the targets that agree with ours in every linked key. To find several is an error."""
    lines = [comparable(own[link.own], other[link.other], date_order) for link in links]
    ours = list(zip(*(line for line, _ in lines), strict=True))
    theirs = _places(zip(*(line for _, line in lines), strict=True))
    for name, labels in zip(names, ours, strict=True):
        if len(rows := theirs.get(labels, [])) > 1:
            keys = [key for key in other if key and len({other[key][row] for row in rows}) > 1]
            cure = f" Those rows differ in {listing(keys)}: pick with --where {keys[0]}=…" if keys else ""
            raise ChaincastError(f"it names '{name}' more than once.{cure}")
    _require_own_outcomes(own, links, ours, names)
    return [theirs[labels][0] if labels in theirs else None for labels in ours]


def _require_own_outcomes(own: Keys, links: list[_Link], linked: list[tuple], names: Sequence[str]) -> None:
    """Refuse two targets that meet one outcome, unless they are forecasts of one date from several origins."""
    dated = any(link.own not in ORIGINS and _are_times(own[link.own]) for link in links)
    for rows in _places(linked).values():
        differing = [key for key in own if len({own[key][row] for row in rows}) > 1]
        if len(rows) > 1 and not (dated and differing and OF_THE_FORECAST.issuperset(differing)):
            lacking = [key for key in differing if key]
            cure = f"Give it a column for {listing(lacking)}, or pick with --where." if lacking else "Rename one."
            raise ChaincastError(f"it does not tell '{names[rows[0]]}' from '{names[rows[1]]}'. {cure}")


def _are_times(labels: Sequence[str]) -> bool:
    return all(is_date(label) or (len(label) == 4 and label.isdecimal()) for label in set(labels))
