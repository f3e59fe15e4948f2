"""What the diagrams say."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from solvers.geometry.chart import Chart
from solvers.geometry.curve_chart import CurveChart
from solvers.geometry.plane_chart import PlaneChart
from solvers.geometry.readout import Readout
from solvers.geometry.regions import Region
from solvers.geometry.solid import SolidChart
from solvers.geometry.space import Basket, Plane, PriceSpace
from solvers.geometry.standing import BidStanding
from solvers.market import Bundle, Market
from solvers.market.notation import heading
from solvers.money import ZERO, show_money
from workbench.diagrams.axes import Scale
from workbench.widgets.text import capitalised

_LONGEST_LABEL = 36


def procuring(market: Market) -> bool:
    """Whether the bidders supply the goods."""
    return market.words.seller == "buyer"


def demand(market: Market) -> str:
    return "Offers" if procuring(market) else "Demand"


def price(space: PriceSpace, index: int, amount: Fraction) -> str:
    """A price of the plain market, as the user reads it."""
    return space.market.notation.show_price(space.stated(index, amount))


def quantity(market: Market, lots: int, *, unit: bool = True) -> str:
    return market.notation.show_quantity(market.terms.quantity(lots), unit=unit)


def package_price(market: Market, lots: Bundle, amount: Fraction) -> str:
    return market.notation.show_total(market.terms.amount(lots, amount), exact=True)


def lettered(space: PriceSpace) -> bool:
    return all(len(good) == 1 and good.isalpha() for good in space.market.names)


def name_of(space: PriceSpace, index: int) -> str:
    """A package of goods named by single letters is written "AB", as in the literature."""
    bundle, market = space.priced[index], space.market
    if 1 < bundle.size <= 5 and lettered(space):
        return "".join(good * bundle[good] for good in sorted(bundle, key=market.order.__getitem__))
    return space.names[index]


def terms(space: PriceSpace, goods: Basket) -> list[str]:
    """["2 A", "AB"]. A package whose name has a plus sign is set in brackets."""
    found = []
    for index, count in goods:
        name = name_of(space, index)
        if space.priced[index].size > 1 and " " in name:
            name = f"({name})"
        times = " × " if name[0].isdigit() or name[0] == "(" else " "
        amount = quantity(space.market, count)
        found.append(name if amount == "1" and len(space.priced) > 1 else f"{amount}{times}{name}")
    return found


def spell(space: PriceSpace, goods: Basket, most: int = 4) -> str:
    found = terms(space, goods)
    return " + ".join(found if len(found) <= most else [*found[: most - 1], "…"]) or "nothing"


def either(space: PriceSpace, baskets: Sequence[Basket]) -> str:
    return " or ".join([spell(space, goods) for goods in baskets[:3]] + ["…"] * (len(baskets) > 3))


def region_demand(chart: PlaneChart, region: Region) -> list[str]:
    """All that is demanded there, and then what would do as well."""
    space, baskets = chart.plane.space, region.baskets
    if chart.plane.linked and chart.request.bidder is None and not lettered(space):
        # Packages with long names are too much to list for a whole market, so their goods are counted.
        baskets = tuple(dict.fromkeys(map(space.goods_in, baskets)))
    return [" + ".join(terms(space, goods)) or "nothing" for goods in baskets]


def axes_only(chart: PlaneChart) -> bool:
    """Whether all labels count only the demand along the axes, since some region's whole demand is long."""
    if chart.crowded or len(chart.plane.offsets) == 2:
        return False
    demands = (region_demand(chart, region) for region in chart.regions or ())
    return any(sum(map(len, texts)) > _LONGEST_LABEL or texts[-1].count("+") > 3 for texts in demands)


def axis_titles(chart: PlaneChart | CurveChart) -> tuple[str, str]:
    space = chart.request.subject.space
    market, notation = space.market, space.market.notation

    def titled(index: int) -> str:
        title = heading(f"{capitalised(market.words.price)} of {name_of(space, index)}", notation.price)
        return title + ", falling from the ceiling" * market.terms.lowest

    if isinstance(chart, CurveChart):
        return heading("Quantity", notation.quantity) if notation.quantity else "Units", titled(0)
    return titled(chart.plane.x), titled(chart.plane.y)


def axis_scales(chart: PlaneChart | CurveChart) -> tuple[Scale, Scale]:
    space = chart.request.subject.space
    terms = space.market.terms

    def scale(index: int) -> Scale:
        return Scale(float(space.stated(index, ZERO)), -1 if terms.lowest else 1)

    if isinstance(chart, CurveChart):
        return Scale(0, float(terms.lot), whole=terms.lot == int(terms.lot)), scale(0)
    return scale(chart.plane.x), scale(chart.plane.y)


def axis_part(plane: Plane, index: int) -> str:
    """The part of a held package's price that moves with the axes: "p(A) + 2 p(B)"."""
    pairs = zip((plane.x, plane.y), plane.slopes[index], strict=True)
    return " + ".join(
        f"{f'{count} ' * (count > 1)}p({plane.space.names[axis]})" for axis, count in pairs if count
    )


def held_price(plane: Plane, index: int) -> str:
    offset, moving = plane.stated_offset(index, plane.offsets[index]), axis_part(plane, index)
    if not moving:
        return plane.space.market.notation.show_price(offset)
    return f"{moving} {'+' if offset > 0 else '−'} {show_money(abs(offset))}" if offset else moving


def price_label(chart: Chart, prices: Sequence[Fraction]) -> str:
    subject, number = chart.request.subject, chart.request.round
    indices = (chart.plane.x, chart.plane.y) if isinstance(chart, PlaneChart) else range(len(prices))
    *others, last = (price(subject.space, *pair) for pair in zip(indices, prices, strict=True))
    amounts = f"{', '.join(others)} and {last}" if others else last
    phrase = f"{subject.market.words.price}{'s' * (len(prices) > 1)} {amounts}"
    if subject.stale:
        return f"Out of date: {phrase}"
    if number is not None and number < subject.last_round:
        return f"Round {number + 1:,}: {phrase}"
    return capitalised(phrase)


def title(chart: Chart) -> str:
    bidder = chart.request.bidder
    who = "" if bidder is None else f": {chart.request.subject.market.bidders[bidder].name}"
    side = demand(chart.request.subject.market)
    return ("Demand and supply" if isinstance(chart, CurveChart) else f"{side} in price space") + who


def caption(chart: Chart) -> str:
    """For a reader who has only the picture."""
    market = chart.request.subject.market
    wanted = "offered" if procuring(market) else "demanded"
    if isinstance(chart, CurveChart):
        lead = f"Each column is a bid, the {market.stated.wins} first."
    elif isinstance(chart, SolidChart):
        lead = "Each dot stands at an agent's values. On a face that meets at it, the agent is indifferent."
    elif chart.crowded:
        lead = f"Each mark is a bid. The shading deepens where more is {wanted}."
    else:
        lead = f"Each region is labelled with what is {wanted} at its prices. "
        lead += "On a line, a bidder is indifferent."
    return " ".join(filter(None, [lead, _held_sentence(chart), *remarks(chart)]))


def _held_sentence(chart: Chart) -> str:
    if not isinstance(chart, PlaneChart):
        return ""
    plane = chart.plane
    held = [index for index in range(len(plane.offsets)) if index not in (plane.x, plane.y)]
    listed = [f"{name_of(plane.space, index)} at {held_price(plane, index)}" for index in held[:4]]
    more = f"; and {len(held) - 4:,} more" if len(held) > 4 else ""
    return f"The other prices are held: {'; '.join(listed)}{more}." if held else ""


def remarks(chart: Chart) -> list[str]:
    """What the picture lacks, and why."""
    subject, found = chart.request.subject, []
    bidders = subject.market.bidders
    if subject.left_out:
        names = ", ".join(bidders[index].name for index in subject.left_out[:3])
        found.append(
            f"Left out until their problems are mended: {names}{', …' * (len(subject.left_out) > 3)}."
        )
    if subject.faults:
        found.append(
            f"{bidders[subject.faults[0].bidder].name} has a negative bid that positive bids do not cover."
        )
    if subject.market.caps:
        found.append("Each bidder is held to its caps.")
    if subject.true_values:
        found.append("Lines and prices follow the bids, not the true values.")
    if isinstance(chart, PlaneChart):
        found += _beyond_the_axes(chart)
    kind = "prices for packages" if subject.space.by_package else "prices per unit"
    if chart.clearing == [] and chart.finished:
        proved = subject.outcome is not None and subject.outcome.status == "no-equilibrium"
        if (
            isinstance(chart, PlaneChart)
            and len(chart.plane.offsets) > 2
            and chart.shadow != []
            and not proved
        ):
            found.append("No prices here clear the market while the others are held so.")
        else:
            found.append(f"No {kind} clear this market.")
    elif (
        chart.clearing is None and chart.finished and subject.outcome and subject.outcome.status != "stopped"
    ):
        found.append("The set of clearing prices is not worked out for a market like this.")
    return found


def _beyond_the_axes(chart: PlaneChart) -> Iterator[str]:
    plane = chart.plane
    both = f"{name_of(plane.space, plane.x)} and {name_of(plane.space, plane.y)}"
    if axes_only(chart):
        yield f"Labels count only {both}{', alone or in packages' * plane.linked}."
    all_lose = chart.marks.standings.size and (chart.marks.standings == BidStanding.LOSING).all()
    if all_lose and len(plane.space.market.goods) > 2 and chart.request.bidder is None:
        yield f"No winning bid is for {both} alone."


def excess_supply(space: PriceSpace, readout: Readout) -> list[str]:
    if readout.clears:
        return ["The market clears here"]
    if readout.excess is None:
        return []
    lines, side = [], "demand for" if procuring(space.market) else "supply of"
    for index, (least, most) in sorted(
        readout.excess.items(), key=lambda pair: pair[0] not in readout.prices
    )[:4]:
        amounts = (
            "+" * (count > 0) + quantity(space.market, count) for count in dict.fromkeys((least, most))
        )
        lines.append(f"Excess {side} {name_of(space, index)}: {' to '.join(amounts)}")
    more = len(readout.excess) - len(lines)
    return [*lines, *[f"and {more:,} more out of balance"] * (more > 0)] or ["Demand equals supply"]
