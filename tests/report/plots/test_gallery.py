import base64
import io
import subprocess
import sys

import matplotlib
import pytest
from matplotlib import font_manager
from matplotlib.text import Text
from PIL import Image

from passdsl import EnergyUser, InfoUser, InputError, report
from passdsl.errors import InputNotice
from passdsl.report.plots import fonts
from tests.report.plots.samples import figure_of, front, named, quickly
from tests.support import environment

pytestmark = pytest.mark.filterwarnings("error::passdsl.errors.InputNotice")

CHINESE_AND_KOREAN = "用户一", "센서"
USERS_SETTINGS = {
    "pdf.use14corefonts": True,
    "pdf.fonttype": 3,
    "text.usetex": True,
    "font.family": "monospace",
    "axes.facecolor": "black",
    "axes.xmargin": 0.4,
    "xtick.labelsize": 30,
    "xtick.direction": "in",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "figure.dpi": 37,
    "image.origin": "upper",
}


def saved(figure, suffix):
    figure.savefig(stream := io.BytesIO(), format=suffix, dpi=60)
    return stream.getvalue()


def test_figures_suit_a_journal_and_keep_names_as_text(tmp_path):
    figures = report.figures(named())
    assert list(figures) == ["regions", "convergence", "users", "placement", "power_map"]
    assert {figure.get_figwidth() for figure in figures.values()} == {3.5}
    assert {r"\$x^\$ &amp;", r"λ/2\x1b[2J"} <= {text.get_text() for text in figures["placement"].findobj(Text)}
    for path in report.save_figures(figures, tmp_path, ["pdf"]):
        assert b"/Type3" not in path.read_bytes()
        assert b"/FontFile2" in path.read_bytes()


def test_a_kind_that_does_not_suit_says_what_it_needs():
    with pytest.warns(InputNotice, match="no figure of the kind drops.*needs RandomUsers"):
        figures = report.figures(named(), kinds=["drops", "users"])
    assert list(figures) == ["users"]
    with pytest.raises(KeyError, match=r"only: users\. It needs a sweep"):
        figures["sweep"]
    with pytest.raises(InputError, match="Did you mean 'power_map'"):
        report.figures(named(), kinds=["powermap"])


def test_figures_past_the_cap_are_announced_and_can_be_had():
    many = {f"run {number}": named() for number in range(9)}
    with pytest.warns(InputNotice, match="first 1 of 2 figures of the kind regions.*most=None"):
        assert list(report.figures(many, kinds="regions", most=1)) == ["regions"]
    assert list(report.figures(many, kinds="regions", most=None)) == ["regions", "regions-2"]


def test_the_users_rcparams_change_nothing_and_are_kept():
    plain = figure_of(front(), "regions")
    with matplotlib.rc_context(USERS_SETTINGS):
        figure = figure_of(front(), "regions")
        picture, document = saved(figure, "png"), saved(figure, "pdf")
        assert matplotlib.rcParams["text.usetex"]
    assert picture == saved(plain, "png")
    assert b"/FontFile2" in document
    assert b"/Type1" not in document


def test_a_matplotlibrc_in_the_working_folder_changes_nothing(tmp_path):
    (tmp_path / "matplotlibrc").write_text("".join(f"{key}: {value}\n" for key, value in USERS_SETTINGS.items()))
    named().save(tmp_path / "result.json")
    program = (
        "from passdsl import Result, report;"
        "report.figures(Result.load('result.json'), kinds=['users'])['users'].savefig('users.png', dpi=60)"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, env=environment(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "users.png").read_bytes() == saved(figure_of(named(), "users"), "png")


@pytest.fixture(scope="module")
def cjk():
    first, second = CHINESE_AND_KOREAN
    return quickly([InfoUser(-4, 5, name=first), EnergyUser(4, -3, name=second)])


def test_names_that_no_font_has_give_one_notice(cjk, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    own = [entry for entry in font_manager.fontManager.ttflist if entry.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    with pytest.warns(InputNotice, match=r"No installed font has 一 \(U\+4E00\)") as notices:
        saved(report.figures(cjk, kinds=["users", "placement"])["placement"], "png")
    assert len(notices) == 1
    report.figures(cjk, kinds=["regions"])  # it has no names, and so no notice


def test_a_font_installed_after_matplotlib_listed_them_draws_the_names(cjk, monkeypatch):
    names = "".join(CHINESE_AND_KOREAN)
    families = fonts.families_for(names)
    if fonts.lacking(names, families):
        pytest.skip("no font with Chinese and Korean is installed")
    listed = [entry for entry in font_manager.fontManager.ttflist if entry.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", listed)
    svg = saved(figure_of(cjk, "placement"), "svg").decode()
    assert "LastResort" not in svg
    assert families[-1].replace(" ", "").lower()[:8] in svg.replace("-", "").lower()


def test_a_fresh_kernel_shows_the_pictures(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    named().save(tmp_path / "result.json")
    cells = [
        "from passdsl import Result, report\nfigures = report.figures(Result.load('result.json'), kinds=['regions'])",
        "figures['regions']",
        "figures",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    client = nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}})
    client.execute(env=environment(IPYTHONDIR=str(tmp_path)))
    [], [one], [every] = (cell.outputs for cell in notebook.cells)
    assert Image.open(io.BytesIO(base64.b64decode(one.data["image/png"]))).width == 1050
    assert every.data["text/html"].count('<img src="data:image/png') == 1


def test_a_result_with_no_solved_point_still_gets_a_figure_that_says_so():
    result = quickly(floors_nw=(5e4, 6e4))
    ((name, figure),) = report.figures(result).items()
    assert name == "regions"
    assert {"No point was solved", "infeasible"} <= {text.get_text() for text in figure.findobj(Text)}
