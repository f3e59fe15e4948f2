"""The project file's scenarios. The top of the file is the first, and the others list their changes to it."""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Any, get_args

from solvers.files.project import economy
from solvers.market import Bidder, Market, Strategy
from solvers.market.amendments import Amendment, Splice
from solvers.market.changes import BLANKS, SETTINGS, STRATEGY, Change, Verb, by_name
from solvers.market.fields import Field, written
from solvers.market.keyed import stored_data
from solvers.market.scenarios import assembled, base_of, from_markets, open_scenario, shelved
from solvers.market.workspace import Scenario

_KEYS = ("name", "notes", "open", "changes", *economy.KEYS)
_NEEDED: dict[str, dict[str, Any]] = {
    "goods": {"supply": 0},
    "packaging": {"bundle": {}},
    "bidders": {"language": "packages", "agents": []},
}
"""What a record must have to be read, and an edit of it need not."""


def with_scenarios(project: Market, listed: Field, read: Callable[[Field], Market]) -> Market:
    """`read` reads a scenario that is written out in full, as all were in version 1."""
    entries, scenarios = list(listed), dict[str, Scenario]()
    for entry in entries:
        name = entry["name"].text()
        if not name.strip():
            raise entry["name"].error("a scenario needs a name")
        if name in scenarios:
            raise entry["name"].error(f"another scenario is also named '{name}'")
        own = entry.get("changes", [])
        if own.items() and not scenarios:
            raise own.error("the first scenario is the market at the top of the file, and has no changes")
        changes = tuple(_read_change(change, project) for change in own)
        scenarios[name] = Scenario(name, entry.get("notes", "").text(), changes, extra=entry.extra(*_KEYS))
    if not entries:
        return project
    whole = [any(key in entry.data for key in economy.KEYS) for entry in entries]
    if any(whole):
        if whole.count(False) != 1 or any(one.changes for one in scenarios.values()):
            raise listed.error(
                "where scenarios have goods and bidders of their own, none has changes, and exactly one must "
                f"have neither, as it stands for the top of the file; {whole.count(False)} have neither"
            )
        markets = [read(entry) if full else project for entry, full in zip(entries, whole, strict=True)]
        return from_markets(project, list(scenarios.values()), markets, list(scenarios)[whole.index(False)])
    opened = [name for name, entry in zip(scenarios, entries, strict=True) if entry.get("open", False).flag()]
    if opened[1:]:
        raise listed.error(f"only one scenario can be open, and {len(opened)} are")
    return assembled(project, project.economy, tuple(scenarios.values()), next(iter(opened or scenarios)))


def scenarios_data(market: Market) -> list[dict[str, Any]]:
    base, opened = base_of(market), open_scenario(market) if market.workspace.base else None
    return [
        written(
            one.extra,
            name=one.name,
            notes=one.notes or None,
            open=one.name == opened or None,
            changes=[_change_data(change, base) | written(change.extra) for change in one.changes] or None,
        )
        for one in (shelved(market) if market.workspace.scenarios else ())
    ]


def _read_change(change: Field, base: Market) -> Change:
    verbs: list[Verb] = [verb for verb in get_args(Verb) if change.get(verb).data is not None]
    if len(verbs) != 1:
        raise change.error(f"a change has exactly one of the keys {', '.join(get_args(Verb))}")
    verb = verbs[0]
    return replace(_change(verb, change, base), extra=change.extra(verb, "name", "to", "rows"))


def _change(verb: Verb, change: Field, base: Market) -> Change:
    if verb == "set":
        part = change[verb].choice([*SETTINGS, "bidders", STRATEGY])
        if part == STRATEGY:
            return Change(verb, part, value=Strategy.read(change["to"]))
        keys = {"goods": [], "bidders": [], part: change["to"].data}
        return Change(verb, part, value=getattr(economy.read_economy(replace(change, data=keys)), part))
    part = change[verb].choice(BLANKS)
    if verb == "order":
        return Change(verb, part, value=change["to"].texts())
    name = change["name"].text()
    if verb == "remove":
        return Change(verb, part, name)
    if verb == "add":
        return Change(verb, part, name, economy.RECORDS[part][0](change["to"]))
    return Change(verb, part, name, tuple(sorted(_read_edit(change, part, by_name(base, part).get(name)))))


def _read_edit(change: Field, part: str, shared: Any) -> Iterator[tuple[str, Any]]:
    own = change["to"]
    given = {key: value.data for key, value in own.pairs()}
    stub = {"name": ""} if part != "packaging" else {}
    stub |= {} if "language" in given else _NEEDED.get(part, {})
    record = economy.RECORDS[part][0](replace(own, data=stub | given))
    for key in (one.name for one in fields(record)):
        if key in ("name", "bundle") and key in given:
            raise own[key].error("this cannot be edited; remove the one and add another")
        if (key in given and key not in ("valuation", "extra")) or (key == "extra" and record.extra):
            yield key, getattr(record, key)
    if part == "bidders" and "language" in given:
        rows = change.get("rows")
        yield "valuation", record.valuation if rows.data is None else _amendment(rows, record, shared)


def _amendment(rows: Field, own: Bidder, shared: Bidder | None) -> Amendment:
    basis = shared.valuation if shared else type(own.valuation)()
    if not (keys := basis.bid_keys(own.valuation)):
        raise rows.error("only a list of bids in the first scenario's language can be changed by rows")
    splices, end = [], 0
    for row in rows:
        numbers = [number.whole() for number in row]
        if len(numbers) != 3 or min(numbers) < 0 or not end <= numbers[0] <= len(keys[0]) - numbers[1]:
            raise row.error(
                f"expected [first row, bids removed, bids added] in order, within {len(keys[0])} bids"
            )
        splices.append(Splice(*numbers))
        end = numbers[0] + numbers[1]
    if (added := sum(splice.added for splice in splices)) != len(keys[1]):
        raise rows.error(f"these add {added} bids, but the change has {len(keys[1])}")
    return Amendment(basis, tuple(splices), own.valuation)


def _change_data(change: Change, base: Market) -> dict[str, Any]:
    verb, part, value = change.verb, change.part, change.value
    data: dict[str, Any] = {verb: part}
    if part == STRATEGY:
        return data | {"to": written(value.extra, **stored_data(value))}
    if verb == "set":
        return data | {"to": economy.economy_keys(replace(Market(), **{part: value}))[part]}
    if verb == "order":
        return data | {"to": value}
    data["name"], write = change.name, economy.RECORDS[part][1]
    if verb != "edit":
        return data | ({"to": write(value)} if verb == "add" else {})
    own = dict(value)
    if isinstance(bids := own.get("valuation"), Amendment):
        # Rows are counted in the base as it is now.
        shared = by_name(base, part).get(change.name)
        own["valuation"] = bids.applied(shared and shared.valuation)
        basis = shared.valuation if shared else type(bids.bids)()
        if amendment := Amendment.between(basis, own["valuation"]):
            own["valuation"], data["rows"] = amendment.bids, list(map(list, amendment.splices))
    keys = write(replace(BLANKS[part], **own))
    shared_keys = {one.name for one in fields(BLANKS[part])} - own.keys()
    shared_keys |= set() if bids else {"language", "agents"}
    left_out = dict.fromkeys(sorted(own.keys() - {"valuation", "extra"}))
    return data | {"to": left_out | {key: one for key, one in keys.items() if key not in shared_keys}}
