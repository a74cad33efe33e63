"""File > Export: the report, and the plan in other formats."""

from wmnplanner.assessment import assess
from wmnplanner.gui.host import Host
from wmnplanner.model import InputError
from wmnplanner.solving.interface import Feedback

ORDER = 40


def install(host: Host) -> None:
    def report() -> None:
        project, plan = host.document.committed, host.document.plan
        if not plan.devices:
            raise InputError("there is no plan to report yet; press Plan or place devices first")
        if path := host.ask_save_path("Export the report", "PDF (*.pdf)", f"{project.name}.pdf"):

            def work(feedback: Feedback) -> list[str]:
                from wmnplanner.report.pdf import write_report

                return write_report(assess(project, plan), path, feedback=feedback)

            host.run_task("Report", work, lambda warnings: host.notify("\n".join([f"Saved {path.name}.", *warnings])))

    host.add_action("export", "&Report…", report, shortcut="Ctrl+P", icon="mdi6.file-document-outline", bar="Report")
