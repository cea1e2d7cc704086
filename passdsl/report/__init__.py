"""Tables, figures and exports of a result."""

from passdsl.report.export.tidy_rows import rows, save_csv, save_mat
from passdsl.report.html.page import save_html
from passdsl.report.plots.gallery import figures, save_figures
from passdsl.report.terminal.overview import show

__all__ = ["figures", "rows", "save_csv", "save_figures", "save_html", "save_mat", "show"]
