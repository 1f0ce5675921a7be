"""The toolchain itself, on a book of one sample chapter built with the real configuration."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from bookbuild.drift import has_drifted
from bookbuild.links import Addresses
from bookbuild.markdown import quoted
from bookbuild.notebooks import first_cell
from bookbuild.startup import fingerprint
from bs4 import BeautifulSoup
from sphinx.errors import ConfigError

ROOT = Path(__file__).parents[2]
SAMPLE = Path(__file__).with_name("sample_chapter.md").read_text(encoding="utf-8")
PUBLISHED = {
    "VARBOOK_REPOSITORY": "https://github.com/some-owner/some-name",
    "VARBOOK_COMMIT": "abc123",
    "VARBOOK_SITE": "https://pages.example/some-name/",
}


def write_book(folder, chapter):
    for part in ("_ext", "_static"):
        shutil.copytree(ROOT / "book" / part, folder / "book" / part)
    for file in ("_config.yml", "book/references.bib", "book/bibliography.md"):
        shutil.copy(ROOT / file, folder / file)
    files = {
        "_toc.yml": "format: jb-book\nroot: book/index\nparts:\n- caption: Part\n  numbered: true\n"
        "  chapters:\n  - file: book/sample\n  - file: book/bibliography\n",
        "README.md": "Not part of the book.",
        "book/index.md": "# Opening\n",
        "book/sample.md": chapter,
        "book/assignments/answers.md": SAMPLE,
        "varbook/model.py": "version = 1",
    }
    for file, text in files.items():
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_text(text, encoding="utf-8")
    return folder


def build(folder, **addresses):
    """The exit code and the log of the command that `make book` runs."""
    environment = {key: value for key, value in os.environ.items() if key not in PUBLISHED} | addresses
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    done = subprocess.run(
        [*command, "build", folder, "-W", "-n", "--keep-going", "--all"],
        env=environment | {"PYTHONIOENCODING": "utf-8", "VARBOOK_OFFLINE": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    return done.returncode, done.stdout + done.stderr


def read(html, file="01_sample.ipynb"):
    return nbformat.read(html / "notebooks" / file, as_version=4)


def cells(html, file="01_sample.ipynb"):
    return [cell.source for cell in read(html, file).cells]


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    """A local build, then a published one from the same cache: the site and the log of each."""
    folder = write_book(tmp_path_factory.mktemp("book"), SAMPLE)
    results = {}
    for kind, addresses in (("local", {}), ("published", PUBLISHED)):
        code, log = build(folder, **addresses)
        assert code == 0, log
        results[kind] = Path(shutil.move(folder / "_build" / "html", tmp_path_factory.mktemp(kind))), log
    return results | {"folder": folder}


def test_notebook_resolves_everything(builds):
    opening, _, figure, caption, method, _, _, exercise, answer, _, last, references, _ = cells(
        builds["local"][0]
    )
    assert opening == (
        "# Sample\n\n"
        r"Hwang (2003) and others (Kang and Yoon, 2007) lose <span>&#36;</span>5 \* 2. "
        "See [Opening](00_start.ipynb) and Figure 1.1.\n\n"
        "> **Learning objectives**\n> \n> After this chapter you should be able to:\n> \n"
        "> 1. define a *loss*;\n> 2. double it."
    )
    assert figure.startswith("import matplotlib")
    assert caption.startswith(f"**Figure 1.1.** A line of slope $b$, over {quoted('1')} day.")
    assert method.split("\n\n") == [
        "## Method",
        r"$$\begin{aligned} a &= b \\ c &= d \end{aligned} \tag{1.1}$$",
        "By (1.1) the loss is " + quoted("\N{MINUS SIGN}1.50") + "%.",
        "| Symbol | Meaning |\n| --- | --- |\n| $\\vert r\\vert $ | *size* |",
        "3. Third",
        "   - inner\n4. Fourth",
        "> **Warning**\n> \n> Take care:\n> \n> $$x = 1$$",
    ]
    assert (exercise, answer) == ("### Exercise 1.1 (Double)\n\nDouble it.", "# Your answer")
    assert last == "[Solution 1.1](solutions/01_sample.ipynb#Solution-1.1)\n\nThe last word."
    assert re.fullmatch(r"## References\n\n- .*Hwang.*2003.*\n- .*Kang.*2007.*", references)


def test_boxes_have_the_same_numbers_on_the_site_and_in_the_notebook(builds):
    html = builds["local"][0]
    page = BeautifulSoup((html / "book/sample.html").read_text("utf-8"), "html.parser").article
    titles = [
        " ".join(title.text.split()) for title in page.select(":is(.proof, .derivation) > p:first-child")
    ]
    assert titles == [r"Definition 1.1 (Loss \(L\))", "Proposition 1.1", "Proof"]
    assert page.select_one(".proposition a[href='#def-sample-loss']").text == "Definition 1.1"
    assert page.select_one(".derivation.dropdown div.math")
    ids = [element["id"] for element in page.select("[id]")]
    assert len(ids) == len(set(ids))
    assert cells(html)[5].split("\n\n") == [
        "## Results",
        "> **Definition 1.1 (Loss $L$)**\n> \n"
        "> The *loss* is minus the return, here " + quoted("\N{MINUS SIGN}1.50") + ":\n> \n"
        "> $$L = -r . \\tag{1.2}$$\n> \n"
        "> **In the loss convention,** it is positive.",
        "> **Proposition 1.1**\n> \n> By Definition 1.1 and (1.2), $2L = -2r$.",
        "<details>\n<summary>Proof</summary>",
        "> $$2L = 2(-r)$$",
        "</details>",
    ]


def test_a_formula_and_its_full_stop_stay_on_one_line(builds):
    page = BeautifulSoup((builds["local"][0] / "book/sample.html").read_text("utf-8"), "html.parser")
    assert [span.text for span in page.select(".proposition .unbroken")] == [r"\(2L = -2r\)."]


def test_code_that_the_site_folds_is_folded_in_the_notebook(builds):
    figure = read(builds["local"][0]).cells[2]
    assert "plt.plot" in figure.source and figure.metadata == {"jupyter": {"source_hidden": True}}


def test_solution_is_apart_folded_and_has_the_chapters_code(builds):
    html = builds["local"][0]
    assert "2 * loss" not in "".join(cells(html))
    *_, chapter_code, heading, solution = read(html, "solutions/01_sample.ipynb").cells
    assert "loss = -1.5" in chapter_code.source
    assert (heading.source, heading.metadata) == ("## Solution 1.1", {"jp-MarkdownHeadingCollapsed": True})
    assert (solution.source, solution.outputs[0].data["text/plain"]) == ("2 * loss", "-3.0")


def test_exercise_checks_an_answer_that_it_does_not_show(builds, capsys):
    checker, blank = (source for source in cells(builds["local"][0]) if re.search("(?m)^check", source))
    assert "-3" not in checker + blank
    for given in "-3", "3":
        exec(checker + "\n" + blank.replace("=None", f"={given}"), {})
    right, wrong = capsys.readouterr().out.splitlines()
    assert right == "double: right." and wrong.startswith("double: not yet. Check the sign.")


def test_download_holds_its_outputs_and_the_repositorys_copy_does_not(builds):
    assert "image/png" in read(builds["local"][0]).cells[2].outputs[0].data
    plain = read(builds["folder"] / "_build")
    assert [cell.source for cell in plain.cells] == cells(builds["local"][0])
    assert not any(cell.get("outputs") for cell in plain.cells)


@pytest.mark.parametrize("edited", ["book/sample.md", "_toc.yml", "the notebook"])
def test_an_edit_on_either_side_is_drift(builds, tmp_path, edited):
    notebook = read(builds["folder"] / "_build")
    write_book(tmp_path, SAMPLE)
    assert not has_drifted(notebook, tmp_path)
    if edited == "the notebook":
        notebook.cells[0].source += "!"
    else:
        (tmp_path / edited).write_text((tmp_path / edited).read_text("utf-8") + "!", "utf-8")
    assert has_drifted(notebook, tmp_path)


def test_only_the_chapters_are_published(builds):
    html = builds["local"][0]
    files = ["00_start.ipynb", "01_sample.ipynb", "solutions/01_sample.ipynb"]
    assert sorted(path.relative_to(html / "notebooks").as_posix() for path in html.rglob("*.ipynb")) == files
    with zipfile.ZipFile(html / "varbook-notebooks.zip") as archive:
        assert archive.namelist() == [f"varbook-notebooks/{file}" for file in files]
    assert sorted(path.stem for path in (html / "book").iterdir()) == ["bibliography", "index", "sample"]


def test_local_build_names_no_address(builds):
    html = builds["local"][0]
    assert not re.search("github|colab|binder", (html / "book/sample.html").read_text("utf-8"), re.IGNORECASE)
    assert "http" not in "".join(cells(html)[:-2])


def test_published_notebook_installs_its_own_commit_and_links_to_the_site(builds):
    opening, first, *_ = cells(builds["published"][0])
    assert first.endswith("%pip install --quiet git+https://github.com/some-owner/some-name@abc123")
    assert "[Opening](https://pages.example/some-name/book/index.html)" in opening


@pytest.mark.skipif(os.name == "nt" or not shutil.which("git"), reason="publishing needs bash and git")
def test_colab_and_binder_links_name_files_that_publishing_creates(builds, tmp_path):
    html = builds["published"][0]
    subprocess.run(["git", "init", "--bare", tmp_path], check=True)
    subprocess.run(["bash", ROOT / ".ci/publish-notebooks", html / "notebooks", tmp_path], check=True)

    def show(branch, file):
        return subprocess.check_output(["git", "--git-dir", tmp_path, "show", f"{branch}:{file}"])

    page = BeautifulSoup((html / "book/sample.html").read_text("utf-8"), "html.parser")
    download, _, paper, colab, binder = (link["href"] for link in page.select(".notebook-links a"))
    assert paper == f"../{pytest.importorskip('book.pdf').FILE}"
    for pattern, link in (
        (r"https://colab\.research\.google\.com/github/some-owner/some-name/blob/(\w+)/(.+)", colab),
        (r"https://mybinder\.org/v2/gh/some-owner/some-name/(\w+)\?urlpath=lab/tree/(.+)", binder),
    ):
        branch, file = re.fullmatch(pattern, link).groups()
        assert show(branch, file) == (html / "book" / download).read_bytes()
    needs = show(branch, "requirements.txt").decode().splitlines()
    assert needs == ["varbook @ git+https://github.com/some-owner/some-name@abc123", "ipywidgets"]
    assert b"2 * loss" in show(branch, "solutions/01_sample.ipynb")
    assert page.select_one(".bd-header-article a[href='https://github.com/some-owner/some-name']")


def test_repository_must_be_on_github(monkeypatch):
    monkeypatch.setenv("VARBOOK_REPOSITORY", "some-owner/some-name")
    with pytest.raises(ConfigError, match="OWNER/NAME"):
        Addresses.from_environment()


def test_first_cell_explains_a_missing_package(tmp_path):
    (tmp_path / "varbook").mkdir()  # a clone beside the notebook is not an installed package
    command = [sys.executable, "-E", "-S", "-c", first_cell(Addresses())]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "ModuleNotFoundError: varbook is not installed" in done.stderr


def test_chapter_runs_again_only_when_the_package_changes(builds):
    assert "ran book/sample in" in builds["local"][1]
    assert "ran book/sample in" not in builds["published"][1]
    (builds["folder"] / "varbook/model.py").write_text("version = 2", encoding="utf-8")
    assert "ran book/sample in" in build(builds["folder"])[1]


@pytest.mark.parametrize(
    "file, matters",
    [
        ("varbook/volatility/garch.py", True),
        ("data/record/paper.csv", True),
        ("requirements.txt", True),
        ("varbook/__pycache__/kernel.nbi", False),
        ("book/garch.md", False),
    ],
)
def test_cache_name_follows_what_results_depend_on(tmp_path, file, matters):
    names = {fingerprint(tmp_path)}
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    for content in "ab":
        (tmp_path / file).write_text(content, encoding="utf-8")
        names.add(fingerprint(tmp_path))
    assert len(names) == (3 if matters else 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line, message",
    [
        ("assert loss > 0, 'the claim is ' + 'false'", "the claim is false"),
        ("import warnings; warnings.warn('take ' + 'heed')", "stderr"),
    ],
)
def test_faulty_cell_fails_the_build_every_time(tmp_path, line, message):
    write_book(tmp_path, SAMPLE.replace("2 * loss", line))
    for _ in range(2):
        code, log = build(tmp_path)
        assert code != 0 and message in log
