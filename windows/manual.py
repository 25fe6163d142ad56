"""The manual as web pages, since Windows has no program that shows Markdown."""

import re
import shutil
from html import escape, unescape
from pathlib import Path

from markdown_it import MarkdownIt

from windows.tools import ROOT

_STYLE = (
    "body { font: 16px/1.5 system-ui, sans-serif; max-width: 55rem; margin: auto; padding: 1rem }"
    "img { max-width: 100%; border: 1px solid #ccc } pre { overflow-x: auto }"
    "table { border-collapse: collapse } th { text-align: left }"
    "th, td { padding: .3rem .6rem; border-bottom: 1px solid #ccc; vertical-align: top }"
)


def _with_anchor(heading: re.Match[str]) -> str:
    """The same anchor as on GitHub, for which the links are written."""
    words = unescape(re.sub(r"<.*?>", "", heading[2])).lower()
    anchor = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
    return f'<{heading[1]} id="{anchor}">{heading[2]}</{heading[1]}>'


def _web_page(markdown: str, contents: str) -> str:
    body = MarkdownIt("commonmark").enable("table").render(markdown)
    body = re.sub(r"<(h\d)>(.*?)</h\d>", _with_anchor, body)
    body = re.sub(r'href="(?:docs/|\.\./)?([\w-]+)\.md', r'href="\1.html', body)
    title = escape(markdown.partition("\n")[0].lstrip("# "))
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        f"<style>{_STYLE}</style><nav>{contents}</nav>{body}</html>"
    )


def write_manual(folder: Path) -> None:
    """A page for each of docs/ and for the changelog, with the pictures."""
    shutil.copytree(ROOT / "docs" / "images", folder / "images")
    pages = [*sorted((ROOT / "docs").glob("*.md")), ROOT / "CHANGELOG.md"]
    contents = " · ".join(f'<a href="{page.stem}.html">{page.stem.lower()}</a>' for page in pages)
    for page in pages:
        html = _web_page(page.read_text(encoding="utf-8"), contents)
        (folder / f"{page.stem}.html").write_text(html, encoding="utf-8", newline="\n")
