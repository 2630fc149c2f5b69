"""Each format, read back by a program that is not ours."""

import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import pytest
from markdown_it import MarkdownIt
from report_samples import HOSTILE, hostile_record, record_of, wide_record

from lqproof.reports import FORMATS, ReportError, render
from lqproof.reports.figures import draw_figure

STRANGE = "\x00\x1b[31m \u202e \ud800 é ő ß ρ₀² 矩阵 😀 \u00ad\u200b x\n\ny\t\r"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [value for key, value in self.attributes if key == name]


def html_page(record):
    return Page(render(record, ["html"])["index.html"].decode())


def markdown_page(record):
    return Page(MarkdownIt("commonmark").enable("table").render(render(record, ["md"])["report.md"].decode()))


def letters(text):
    return re.sub(r"[^A-Za-z0-9<>#$%\\{}]", "", text)


def test_the_stored_record_gives_the_same_files_whatever_its_timings(record):
    files = render(record, FORMATS)
    assert {"index.html", "report.tex", "report.pdf", "report.md"} < set(files)
    with matplotlib.rc_context({"lines.markeredgewidth": 9, "text.usetex": True}):
        assert render({**record, "timings": {"total": 99.0}}, FORMATS) == files
    named = re.findall(r"figures/[\w.-]+", (files["report.md"] + files["report.tex"]).decode())
    assert set(named) == {name for name in files if "/" in name}


def test_an_unknown_format_is_refused(record):
    with pytest.raises(ReportError, match="html, tex, pdf, md"):
        render(record, ["docx"])


@pytest.mark.parametrize(
    "record", [record_of(), record_of({"id": "", "verdict": "open"})], ids=["empty", "least"]
)
def test_a_record_with_next_to_nothing_renders(record):
    assert render(record, FORMATS)["report.pdf"].startswith(b"%PDF")


def test_all_four_formats_say_the_same(record, written, pdflatex, pdftotext):
    folder = written(record, "tex", "pdf")
    pdfs = folder / "report.pdf", pdflatex(folder / "report.tex")[0]
    phrases = ["The gain raises the cost by 72%", "Theorem 1, (15)", "geometric sum", "9.802e-3", "0.3614"]
    phrases += ["A real game", "200 random trials", "assume invertible(X)", "lqproof verify --seed 0"]
    for text in (html_page(record).text, markdown_page(record).text, *map(pdftotext, pdfs)):
        assert [phrase for phrase in phrases if letters(phrase) not in letters(text)] == []


@pytest.mark.parametrize(("read", "attribute"), [(html_page, "id"), (markdown_page, "name")])
def test_every_link_has_one_target(record, read, attribute):
    page = read(record)
    links = {href[1:] for href in page.values("href") if href.startswith("#")}
    assert len(links) >= 8
    assert {link: 1 for link in links} == {link: page.values(attribute).count(link) for link in links}


@pytest.mark.parametrize("read", [html_page, markdown_page])
def test_hostile_text_adds_no_markup(read):
    twin = re.sub(r"[^a-z0-9 ]", "x", HOSTILE)
    hostile, harmless = read(hostile_record()), read(hostile_record(twin))
    assert set(hostile.tags) <= {*harmless.tags, "span"}
    assert hostile.tags.count("script") == harmless.tags.count("script")
    assert all(link.startswith(("#", "data:")) for link in hostile.values("href"))
    assert hostile.text.count(HOSTILE) == harmless.text.count(twin) > 40


def test_hostile_text_opens_no_formula_in_markdown():
    source = render(hostile_record(), ["md"])["report.md"].decode()
    prose = re.sub(r"```math.*?```|\$`.*?`\$|<pre>.*?</pre>", "", source, flags=re.DOTALL)
    assert not re.search(r"(?<!\\)\$", prose) and "\\input" not in prose.replace("\\\\", "")
    assert not any("\\input" in tex or "<" in tex for tex in re.findall(r"```math.*?```", source, re.DOTALL))


def test_hostile_text_is_printed_by_typst_and_by_pdflatex(written, pdflatex, pdftotext):
    folder = written(hostile_record(), "tex", "pdf")
    (folder / "secret.tex").write_text("LEAKED")
    for pdf in (folder / "report.pdf", pdflatex(folder / "report.tex")[0]):
        text = letters(pdftotext(pdf))
        assert text.count(letters(HOSTILE)) > 20 and "LEAKED" not in text


def test_control_characters_and_other_scripts_break_nothing(written, pdflatex, pdftotext):
    folder = written(hostile_record(STRANGE), *FORMATS)
    for name in ("index.html", "report.md"):
        text = (folder / name).read_text("utf-8")
        assert "矩阵" in text and not re.search("[\x00\x1b\u202e]", text)
    assert "U+77E9" in pdftotext(pdflatex(folder / "report.tex")[0])
    for drawing in folder.glob("figures/*.svg"):
        assert ElementTree.parse(drawing).getroot().tag.endswith("svg")


def test_no_formula_runs_off_the_pdf(written, pdftotext):
    boxes = pdftotext(written(wide_record(), "pdf") / "report.pdf", "-bbox")
    right_margin, bottom = 595.3 - 56.7, 841.9 - 25
    assert right_margin - 5 < max(map(float, re.findall(r'xMax="([0-9.]+)"', boxes))) < right_margin + 4
    assert max(map(float, re.findall(r'yMax="([0-9.]+)"', boxes))) < bottom


def test_the_latex_pastes_into_a_plain_article_and_fits_its_line(record, written, pdflatex):
    folder = written({**record, "claims": record["claims"] + wide_record()["claims"]}, "tex")
    body = re.search(
        r"% -+ Paste from here.*Paste up to here", (folder / "report.tex").read_text(), re.DOTALL
    )[0]
    preamble = r"\documentclass{article}\usepackage{amsmath,amssymb,array,graphicx,longtable}"
    (folder / "review.tex").write_text(rf"{preamble}\begin{{document}}\appendix{body}" + "\n\\end{document}")
    assert pdflatex(folder / "review.tex")[1] < 2


@pytest.mark.parametrize("y", [[], [0, 0], [None, None], [-1e308, 1e308], [1e-320, 1], [2, 3]])
@pytest.mark.filterwarnings("error")
def test_awkward_data_draws_on_both_kinds_of_axis(y):
    series = [{"x": [0, 1][: len(y)], "y": y, "label": "_cost in $ and $"}]
    figure = {"panels": [{"series": series}, {"series": series, "x_log": True, "y_log": True}]}
    assert draw_figure(figure, "svg").count(b"<!-- _cost in $ and $ -->") == 2
