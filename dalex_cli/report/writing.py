"""A result folder's report: its CSV summaries, figures, LaTeX tables and page."""

from pathlib import Path

from dalex_cli.report.render import inventory
from dalex_cli.report.render.folder import replace_report
from dalex_cli.report.render.latex import latex_table
from dalex_cli.report.render.pages import render_page
from dalex_cli.report.render.sections import Block, build_sections
from dalex_cli.report.render.summaries import estimates_csv, summary_csv
from dalex_cli.report.results.experiment import Experiment
from dalex_cli.report.results.fidelity import observations

PAGE = "report.html"


def write_report(folder: str | Path) -> Path:
    """Report on the runs stored in `folder`, however many there are, and return the page's path.

    The same runs always give the same files.
    """
    folder = Path(folder)
    experiment = Experiment(folder)
    observed = observations(experiment)
    sections = build_sections(experiment, observed)

    files = {"summary.csv": summary_csv(experiment)}
    overall = [each.across_problems for each in [*experiment.outcomes, *experiment.times]]
    if any(each.values for each in overall):
        files["overall.csv"] = estimates_csv(experiment, overall)
    if observed.measurements:
        files["fidelity.csv"] = estimates_csv(experiment, observed.measurements)
    for section in sections:
        for block in section.blocks:
            files |= _block_files(block)
    files[PAGE] = render_page(
        PAGE,
        experiment=experiment,
        gaps=inventory.gap_tables(experiment),
        sections=sections,
        best_runs=inventory.best_runs(experiment),
        setup=inventory.setup_tables(experiment),
    )
    replace_report(folder, files)
    return folder / PAGE


def _block_files(block: Block) -> dict[str, bytes]:
    files = {}
    for picture in block.pictures:
        files[f"figures/{picture.name}.png"] = picture.png
        files[f"figures/{picture.name}.pdf"] = picture.pdf
    for name, table in ((block.name, block.estimates), (f"{block.name}-tests", block.tests)):
        if table:
            files[f"tables/{name}.tex"] = latex_table(table, name).encode()
    return files
