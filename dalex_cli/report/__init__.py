"""Result store in; statistics, figures and pages out."""

from typing import TYPE_CHECKING

from dalex_cli.exports import lazily

if TYPE_CHECKING:
    from dalex_cli.report.claims.writing import write_comparison
    from dalex_cli.report.render.terminal import summary_table
    from dalex_cli.report.writing import write_report

__all__ = ["summary_table", "write_comparison", "write_report"]
__getattr__ = lazily(
    __name__,
    summary_table="render.terminal",
    write_comparison="claims.writing",
    write_report="writing",
)
