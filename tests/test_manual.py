"""The manual as the Windows zip carries it."""

import re

from windows.manual import write_manual


def test_every_link_and_picture_of_the_web_pages_leads_somewhere(tmp_path):
    write_manual(tmp_path)
    pages = {page.name: page.read_text(encoding="utf-8") for page in tmp_path.glob("*.html")}
    assert "<table>" in pages["guide.html"]
    for name, html in pages.items():
        for target, anchor in re.findall(r'(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"', html):
            assert (tmp_path / (target or name)).exists(), (name, target)
            assert not anchor or f'id="{anchor}"' in pages[target or name], (name, anchor)
