"""Tables that run over pages."""

from solvers.control import Control
from solvers.market import Market
from solvers.outcome import Table
from solvers.summary import TOTAL
from workbench.reports.cells import spelled
from workbench.reports.pdf import pages
from workbench.reports.pdf.tables import TableSetter


def test_a_total_is_never_alone_on_its_page(lines_set):
    for count in range(30, 50):
        lines_set.clear()
        table = Table("", ("Name", "Sum"), (*((f"Row {n}", 1) for n in range(count)), (TOTAL, count)))
        TableSetter(pages.PdfPages(), Control()).set(spelled(table, Market()), "Sums")
        tops = {text: top for text, *_, top in lines_set}
        assert tops["Total"] > tops[f"Row {count - 1}"], count


def test_a_long_name_is_given_once_on_each_page(lines_set):
    table, paper = Table("", ("Name", "Bid"), (("Long " * 30 + "Bank", 7),) * 60), pages.PdfPages()
    TableSetter(paper, Control()).set(spelled(table, Market()), "Bids")
    texts = [text for text, *_ in lines_set]
    assert texts.count("7") == 60 and sum("Bank" in text for text in texts) == len(paper.marks) == 2
