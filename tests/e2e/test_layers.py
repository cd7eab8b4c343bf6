"""The check that includes run one way."""

import pytest

from lint.layers import TEMPLATES, find_cycle


def cycle_in(folder, files):
    for path, included in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text("".join(f'#include "{name}"\n' for name in included))
    return sorted(find_cycle(folder, list(files)))


def test_one_way_includes_pass(tmp_path):
    files = {"t/main.cpp": ["t/a/a.h"], "t/a/a.h": ["t/a/b.h", "t/c/c.h"], "t/a/b.h": ["t/a/a.h"], "t/c/c.h": ["u/u.h"]}
    assert cycle_in(tmp_path, files) == []


@pytest.mark.parametrize(
    "files",
    [
        {"t/a/1.h": ["t/b/2.h"], "t/b/3.h": ["t/a/4.h"]},
        {"t/a/1.h": ["t/b/2.h"], "t/b/3.h": ["t/c/4.h"], "t/c/5.cpp": ["t/a/6.h"]},
        {"t/1.h": ["t/a/2.h"], "t/a/3.h": ["t/4.h"]},
        {"t/a/x/1.h": ["t/b/2.h"], "t/b/3.h": ["t/a/y/4.h"]},
        {"t/a/x/1.h": ["t/a/y/2.h"], "t/a/y/3.h": ["t/a/x/4.h"]},
    ],
    ids=["directly", "through a third", "with the top folder's own files", "through subfolders", "two levels down"],
)
def test_a_cycle_is_reported_step_by_step(files, tmp_path):
    assert cycle_in(tmp_path, files) == sorted(f"{path} includes {names[0]}" for path, names in files.items())


def test_templates_and_relative_includes_count(tmp_path):
    files = {TEMPLATES + "t/a/1.h.j2": ["t/b/2.h"], "t/b/2.h": ["../a/1.h"]}
    assert cycle_in(tmp_path, files) == ["t/a/1.h includes t/b/2.h", "t/b/2.h includes t/a/1.h"]
