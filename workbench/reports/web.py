"""A report as one HTML file, with no script and nothing to fetch."""

import html
import re
from collections.abc import Iterator
from itertools import groupby
from string import Template

from solvers.control import Control
from solvers.files.table_text import printable
from solvers.outcome import Table
from workbench.reports.cells import spelled
from workbench.reports.parts import Fact, Front, Note, Report, Section
from workbench.widgets.figure import Figure
from workbench.widgets.theme import LIGHT

_LONG = 40
"""A table of more rows scrolls within the page, under its headings. On paper it is whole."""

_BRIEF = 24
"""A column with no longer text is never wrapped."""

_STYLE = Template("""
* { box-sizing: border-box; }
body { margin: 0; background: $window; color: $text; overflow-wrap: break-word;
  font: 15px/1.5 system-ui, "Segoe UI", "Noto Sans", Helvetica, Arial, sans-serif; }
main { max-width: 900px; margin: 32px auto; padding: 48px 56px; background: $surface;
  border: 1px solid $line; }
h1 { font-size: 30px; line-height: 1.2; margin: 4px 0; }
h2 { font-size: 20px; margin: 40px 0 12px; padding-bottom: 6px; border-bottom: 2px solid $accent; }
h3 { font-size: 15px; margin: 22px 0 6px; }
p { margin: 8px 0; white-space: pre-line; }
a { color: $accent; text-decoration: none; margin-right: 14px; white-space: nowrap; }
nav { margin-top: 20px; font-size: 14px; }
.kicker { color: $accent; font-size: 12px; font-weight: 600;
  letter-spacing: .1em; text-transform: uppercase; }
.muted, .note, dt, figcaption { color: $muted; }
.note, figcaption { font-size: 13px; }
.good { color: $good; } .warning { color: $warning; } .bad { color: $bad; }
.tone { font-weight: 600; white-space: nowrap; }
.verdict { margin: 24px 0; padding: 10px 20px; background: $window; border-left: 4px solid; }
.verdict p:first-child { color: $text; font-size: 19px; line-height: 1.4; }
.totals { display: flex; flex-wrap: wrap; gap: 12px; margin: 0; }
.totals div { flex: 1 1 auto; padding: 10px 14px; border: 1px solid $line; }
.totals dt { font-size: 13px; } .totals dd { margin: 0; font-size: 21px; font-weight: 600; }
.facts { display: grid; grid-template-columns: fit-content(11em) 1fr; gap: 4px 24px; }
.facts dd { margin: 0; }
.rows { overflow: auto; } .long { max-height: 620px; border-bottom: 1px solid $line; }
table { width: 100%; border-collapse: separate; border-spacing: 0; font-size: 14px; }
th, td { padding: 5px 10px; text-align: left; vertical-align: top; border-bottom: 1px solid $line; }
th { position: sticky; top: 0; background: $highlight; font-weight: 600; vertical-align: bottom; }
td.n + td:not(.n), th.n + th:not(.n) { padding-left: 24px; }
.total { font-weight: 600; }
td { white-space: pre-line; } .b { white-space: pre; }
.n { text-align: right; font-variant-numeric: tabular-nums; }
figure { margin: 0 0 28px; }
figure svg { display: block; max-width: 100%; height: auto; margin: auto; }
@media (max-width: 700px) { main { margin: 0; padding: 20px; } }
@media print {
  body { background: none; font-size: 10pt; } main { margin: 0; padding: 0; border: none; max-width: none; }
  nav, .scrolls { display: none; }
  .rows { max-height: none; overflow: visible; } th { position: static; }
  h2, h3 { break-after: avoid; } tr, figure { break-inside: avoid; }
}
""").substitute(vars(LIGHT))


def write_html(report: Report, control: Control) -> bytes:
    links = (f'<a href="#s{at}">{_text(section.title)}</a>' for at, section in enumerate(report.sections))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<main>",
        f'<header><div class="kicker">{_text(report.kind)}</div>',
        f"<h1>{_text(report.title)}</h1>",
        f'<div class="muted">{_text(report.subtitle)}</div></header>',
        *(_front(report.front, report) if report.front else ()),
        f'<nav aria-label="Contents">{" ".join(links)}</nav>',
    ]
    for at, section in enumerate(report.sections):
        control.report(f"Setting {section.title.lower()}", at / len(report.sections))
        lines += [
            f'<section id="s{at}">\n<h2>{_text(section.title)}</h2>',
            *_parts(section, report),
            "</section>",
        ]
    return "\n".join([*lines, "</main>\n</body>\n</html>\n"]).encode()


def _text(text: str) -> str:
    return html.escape(printable(text))


def _front(front: Front, report: Report) -> Iterator[str]:
    yield f'<div class="verdict {front.tone}"><p>{_text(front.verdict)}</p>'
    yield f"<p>{_text(front.assurance)}</p></div>"
    yield '<dl class="totals">'
    for one in front.totals:
        yield f'<div title="{_text(one.meaning)}"><dt>{_text(one.title)}</dt><dd>{_text(one.text)}</dd></div>'
    yield f'</dl><p class="note">{_text(front.glossary)}</p>'
    yield from (f'<p class="warning">Warning: {_text(warning)}</p>' for warning in front.warnings)
    yield from _parts(Section("", front.parts), report)


def _parts(section: Section, report: Report) -> Iterator[str]:
    for facts, parts in groupby(section.parts, lambda part: isinstance(part, Fact)):
        if facts:
            yield '<dl class="facts">'
        for part in parts:
            if isinstance(part, Fact):
                yield f"<dt>{_text(part.name)}</dt><dd>{_text(part.text)}</dd>"
            elif isinstance(part, str):
                yield f"<p{' class=note' * isinstance(part, Note)}>{_text(part)}</p>"
            else:
                if heading := section.heading_of(part):
                    yield f"<h3>{_text(heading)}</h3>"
                yield from _table(part, report) if isinstance(part, Table) else _figure(part)
        if facts:
            yield "</dl>"


def _figure(figure: Figure) -> Iterator[str]:
    yield "<figure>" + re.sub(r"\A.*?(?=<svg)", "", figure.svg(), count=1, flags=re.DOTALL)
    yield f"<figcaption>{_text(figure.caption)}</figcaption></figure>"


def _table(table: Table, report: Report) -> Iterator[str]:
    columns, numeric, rows, tones, totalled = spelled(table, report.market)
    brief = [all(len(row[at]) <= _BRIEF for row in rows) for at in range(len(columns))]
    kinds = zip(numeric, brief, strict=True)
    looks = [' class="n"' if number else ' class="b"' if short else "" for number, short in kinds]
    if table.note:
        yield f'<p class="note">{_text(table.note)}</p>'
    scrolls = ' long" tabindex="0' if len(rows) > _LONG else ""
    heads = "".join(
        f'<th scope="col"{look}>{_text(title)}</th>' for title, look in zip(columns, looks, strict=True)
    )
    yield f'<div class="rows{scrolls}"><table aria-label="{_text(table.title)}">'
    yield f"<thead><tr>{heads}</tr></thead>\n<tbody>"
    for row, tone in zip(rows, tones, strict=True):
        own = [f' class="tone {tone}"', *looks[1:]] if tone else looks
        cells = (f"<td{look}>{html.escape(cell)}</td>" for cell, look in zip(row, own, strict=True))
        yield f"<tr{' class=total' * (totalled and row is rows[-1])}>{''.join(cells)}</tr>"
    yield "</tbody></table></div>"
    if scrolls:
        yield f'<p class="note scrolls">{len(rows):,} rows; the table scrolls.</p>'
