"""Tables, figures and exports of a result."""

from passdsl.report.export import rows, save_csv, save_mat
from passdsl.report.gallery import figures, save_figures
from passdsl.report.terminal import show

__all__ = ["figures", "rows", "save_csv", "save_figures", "save_mat", "show"]
