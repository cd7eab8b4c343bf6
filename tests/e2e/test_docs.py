"""The manual's links and paths lead somewhere."""

import re

from harness.processes import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_has_its_file_and_its_heading_and_every_page_has_a_link():
    broken, linked = [], {ROOT / "README.md"}
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / path).resolve() if path else page
            linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == [] and set(PAGES) - linked == set()


def test_every_path_in_the_source_tree_exists():
    paths = {path for page in PAGES
             for path in re.findall(r"`((?:client_lib|render_core|server|proto|pixels|recording|tests)/[\w/.-]*)`",
                                    page.read_text())}
    assert len(paths) > 20 and [path for path in paths if not (ROOT / path).exists() and "TARGET" not in path] == []
