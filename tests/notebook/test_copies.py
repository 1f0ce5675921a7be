"""The command ``varbook notebooks``: whatever happens to the book, a reader's work stays."""

import pytest

from varbook.__main__ import main
from varbook.notebook import copies

FILES = ["00_start.ipynb", "04_garch.ipynb", "solutions/04_garch.ipynb"]


@pytest.fixture
def book(tmp_path, monkeypatch):
    folder = tmp_path / "book"
    (folder / "solutions").mkdir(parents=True)
    for file in [*FILES, "README.md"]:
        (folder / file).write_text("first")
    monkeypatch.setattr(copies, "originals", lambda: folder)
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def mine(book):
    main(["notebooks"])
    return book.parent / "my-notebooks"


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*.ipynb")}


def test_first_run_copies_the_notebooks(mine):
    assert contents(mine) == dict.fromkeys(FILES, "first")


def test_a_new_version_renews_only_what_is_untouched(book, mine, capsys):
    (mine / "04_garch.ipynb").write_text("my work")
    main(["notebooks"])
    assert "newer" not in capsys.readouterr().out
    for file in FILES:
        (book / file).write_text("second")
    for _ in range(2):
        main(["notebooks"])
        assert contents(mine) == dict.fromkeys(FILES, "second") | {"04_garch.ipynb": "my work"}
        assert "newer ones: 04_garch.ipynb." in capsys.readouterr().out


@pytest.mark.parametrize("record", ["", "{broken", "[1]", "null"])
def test_a_damaged_record_loses_no_work(book, mine, record):
    (mine / "04_garch.ipynb").write_text("my work")
    (mine / copies.RECORD).write_text(record)
    main(["notebooks"])
    assert contents(mine)["04_garch.ipynb"] == "my work"


@pytest.mark.parametrize("work, kept", [("first", {}), ("my work", {"04_garch.ipynb": "my work"})])
def test_a_renumbered_chapter_is_removed_only_if_untouched(book, mine, work, kept):
    (mine / "04_garch.ipynb").write_text(work)
    (book / "04_garch.ipynb").rename(book / "05_garch.ipynb")
    main(["notebooks"])
    assert contents(mine) == dict.fromkeys([FILES[0], FILES[2], "05_garch.ipynb"], "first") | kept


def test_fresh_copies_go_beside_the_readers_own(mine):
    work = {"04_garch.ipynb": "my work", "04_garch_fresh.ipynb": "more work"}
    for file, text in work.items():
        (mine / file).write_text(text)
    for chapter in "4", "garch":
        main(["notebooks", "--fresh", chapter])
    new = ["04_garch_fresh_2.ipynb", "04_garch_fresh_3.ipynb"]
    assert contents(mine) == dict.fromkeys(FILES + new, "first") | work


def test_a_deleted_copy_comes_back(mine):
    (mine / "04_garch.ipynb").unlink()
    main(["notebooks"])
    assert contents(mine) == dict.fromkeys(FILES, "first")


@pytest.mark.parametrize(
    "options, words",
    [
        (["--fresh", "7"], "no chapter '7'. Choose from 00_start, 04_garch"),
        (["--folder", "book"], "holds the book's originals"),
        (["--folder", "book/README.md"], "README.md"),
    ],
)
def test_a_mistake_ends_with_its_cause(book, options, words):
    with pytest.raises(SystemExit, match=words):
        main(["notebooks", *options])
