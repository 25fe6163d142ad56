import pytest

from fiberld_core.study.columns import Kind, Role, propose_columns
from fiberld_core.study.headings import meaning_of
from tests.study.tables import table


@pytest.mark.parametrize(
    ("meaning", "headings"),
    [
        ("tree", ["Tree", "tree_id", "TreeNo", "Baumnr", "Träd", "Tree in plot", "树号"]),
        ("family", ["Family", "FAM", "Familj", "Famille", "семья"]),
        ("mother", ["Mother tree", "dam", "Mutterbaum"]),
        ("trait", ["Tree height (m)", "DBH", "Rohdichte", "Ring width", "Fibre length"]),
        ("ring", ["Ring", "Cambial age", "Årsring", "Distance from pith"]),
        ("treatment", ["Thinning", "Spacing in m", "Düngung"]),
        ("block", ["Block", "Rep", "Wdh"]),
        ("error", ["fiber_mean_se", "Standard error"]),
        ("counter", ["No", "Lfd. Nr."]),
        (None, ["Colour", "Street", "Format"]),
    ],
)
def test_headings_in_several_languages(meaning, headings):
    assert [meaning_of(heading) for heading in headings] == [meaning] * len(headings)


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("No,Tree,Family,Block,Height / 1,A,1,1,9.5 / 2,B,2,1,8.5", "none tree family block trait"),
        ("Family in the old trial,Family,Label / 1,2,A / 1,3,B", "none family tree"),
        ("Tree,Age,Ring / A,20,3 / B,30,9", "tree none ring"),
        ("Tree,Ring / A,3 / B,3", "tree none"),
        ("Tree,Year / A,1990 / A,1995 / B,1990", "tree ring"),
        ("Tree,Year / A,1990 / B,1995", "tree none"),
        ("Tree,Group / A,Control / B,Heavy / C,Control", "tree treatment"),
        ("Tree,Plot,Subplot,Family / A,1,1, / B,1,2,", "tree plot plot none"),
        ("Prov,Family / a,1 / b,1 / c,2", "tree family"),
    ],
)
def test_proposed_roles(text, roles):
    assert [column.role for column in propose_columns(table(text).frame)] == roles.split()


def test_numbers_are_codes_in_a_family_and_numbers_in_a_ring():
    columns = propose_columns(table("Tree,Family,Ring / 1,11,3 / 2,12,9").frame)
    assert [(column.role, column.kind) for column in columns] == [
        (Role.TREE, Kind.NAME),
        (Role.FAMILY, Kind.CATEGORY),
        (Role.RING, Kind.NUMBER),
    ]
