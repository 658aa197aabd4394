"""In Chinese, no English is left in a table or a plot."""

import re

import openpyxl
import pytest

import cfbsim
from cfbsim.base import units
from cfbsim.base.notes import Name
from cfbsim.base.schema import Table
from cfbsim.components.registry import BY_TYPE
from cfbsim.reports.content import Term
from cfbsim.reports.saving import report_of
from cfbsim.reports.style import Style
from cfbsim.studies.field_test import schema as field_test
from tests.reports.jobs import BOILERS, JOBS, outcome_of
from tests.support import shipped

CHINESE = Style("zh")
SHOWN_IN_PLOTS = {"x", "y", "name", "text", "label", "hovertext", "ticktext"}
UNITS = " ".join(
    spelling
    for kind in vars(units).values()
    if isinstance(kind, units.Kind)
    for spelling in (kind.metric, "psig", *(names.split("|")[0] for names in kind.spellings))
)


def words(text):
    """Symbols such as NOx, CaO and ASME are no words."""
    return set(re.findall(r"(?<![A-Za-z])[A-Za-z][a-z_]{2,}", text))


def leftovers(texts, outcome):
    subjects = getattr(outcome, "subjects", None) or [
        getattr(outcome, "test", None) or outcome.case
    ]
    own = [name for subject in subjects for name in _names(subject.document.data)]
    own += getattr(outcome, "points", ())
    text = "\n".join(texts)
    for name in sorted(own, key=len, reverse=True):
        text = text.replace(name, "")
    return words(text) - words(UNITS) - {"cfbsim", "allow"}  # a command and its flag


def _names(table):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _names(value)
        elif key == "name":
            yield value


def plotted(spec, is_shown=False):
    if isinstance(spec, dict):
        for key, value in spec.items():
            yield from plotted(value, key in SHOWN_IN_PLOTS)
    elif isinstance(spec, list):
        for value in spec:
            yield from plotted(value, is_shown)
    elif isinstance(spec, str) and is_shown:
        yield spec


def texts_of(report, style):
    for table in (*report.tables, *report.workbook_tables(), report.inputs()):
        titles = [table.title, *(column.title for column in table.columns)]
        yield from map(style.cell, [*titles, *(cell for row in table.rows for cell in row)])
    yield from (style.cell(label) for label, _ in report.headline)
    for chart in report.charts(style):
        yield from (style.cell(chart.title), *plotted([*chart.traces, chart.layout]))


@pytest.mark.parametrize("job", [*JOBS, *BOILERS])
def test_no_english_is_left_in_a_table_or_a_plot(job):
    outcome = outcome_of(job)
    assert leftovers(texts_of(report_of(outcome), CHINESE), outcome) == set()


def test_the_search_finds_english():
    outcome = outcome_of("run")
    english = leftovers(texts_of(report_of(outcome), Style()), outcome)
    assert english >= {"split_pass", "excess_air", "tube_bank", "Lane"}


@pytest.mark.parametrize("job", ["sweep", "monitor", "set points"])
def test_a_workbooks_rows_have_chinese_headings_and_statuses(job, tmp_path):
    outcome = outcome_of(job)
    cfbsim.save(outcome, tmp_path / "rows.xlsx", lang="zh")
    rows = list(openpyxl.load_workbook(tmp_path / "rows.xlsx").worksheets[0].values)
    status = outcome.table.columns.index("status")
    assert leftovers([*rows[0], *(row[status] for row in rows)], outcome) == set()
    assert len(set(rows[0])) == len(rows[0])


def test_every_key_of_a_case_or_a_test_has_its_chinese():
    tables = [own for _, own in shipped("reheat_440").tables()]
    schemas = {*map(type, tables), *BY_TYPE.values(), *field_test.TABLES.values()}
    keys = {key for schema in schemas if issubclass(schema, Table) for key in schema.model_fields}
    assert words(" ".join(CHINESE.cell(Term(key)) for key in {*keys, *BY_TYPE})) == set()


@pytest.mark.parametrize(
    ("name", "chinese"),
    [
        ("my_bank", "my_bank"),
        ("area", "area"),
        ("my_bank.gas_out", "my_bank 出口烟温"),
        ("economizer_2.area_m2", "省煤器 2 受热面积"),
        ("blend_pct.lignite", "掺烧比 lignite"),
    ],
)
def test_users_own_names_stay(name, chinese):
    assert CHINESE.cell(Name(name)) == chinese


def test_a_components_flow_is_its_direction_and_any_other_a_quantity():
    say = Style("zh").cell
    assert say(Name("economizer.flow")) == "省煤器 流动方式"
    assert say(Name("fans.primary.flow")).endswith("流量")
