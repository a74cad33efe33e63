"""The dialog of a project's settings."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pydantic import BaseModel
from PySide6.QtWidgets import QTabWidget, QWidget

from wmnplanner.gui.document import Document
from wmnplanner.gui.forms import FormDialog, ModelForm, Row
from wmnplanner.gui.forms.dialog import page
from wmnplanner.gui.forms.editors import Choice
from wmnplanner.gui.forms.rows import bare_type
from wmnplanner.gui.project.presets import PRESETS
from wmnplanner.gui.widgets import label
from wmnplanner.model import InputError, Settings, Value
from wmnplanner.model.base import Id

_BUDGET = {"mesh.links": ["budget"]}
PAGES: dict[str, list[Row | str]] = {
    "General": [
        Row("band", "Band to plan for", "Zones that name no band of their own use this one.", unit="GHz"),
        Row("length_unit", "Lengths in", choices={"m": "Metres", "ft": "Feet"}),
        Row("currency", "Currency", "A symbol such as $ or a code such as CHF. Prices are not converted."),
        "How coverage is counted",
        Row("cell_m", "Cell size"),
        Row("client_height_m", "Height of users' devices"),
        Row("min_room_m2", "Ignore closed spaces smaller than"),
    ],
    "Signal": [
        Row("propagation.reference_loss_db", "Loss at 1 m", blank="free space"),
        Row(
            "propagation.exponent",
            "Path-loss exponent",
            "2 in free space. Higher where walls or shelves are not drawn.",
        ),
        Row("propagation.further_wall_factor", "Each further wall counts", unit="share"),
        Row("noise_figure_db", "Receiver's noise figure"),
    ],
    "Channels": [
        Row("region", "Rules of", choices={"EU": "European Union", "US": "United States"}),
        Row("channel_width_mhz", "Channel width", blank="Widest that is clean"),
        Row("use_dfs", "Use DFS channels, which must give way to radar"),
    ],
    "Cables and Prices": [
        "Cables",
        Row("max_cable_m", "Longest run", "Ethernet allows 90 m of fixed cable.", blank="no limit"),
        Row("cable_slack_m", "Slack on each run"),
        "Prices",
        Row("cable_cost_per_m", "Cable", unit="money/length"),
        Row("tray_cost_factor", "Cable in a tray, of that price", unit="share"),
        Row("install_cost", "Installing a device"),
        Row("port_cost", "A switch port"),
        Row("closet_cost", "A new closet"),
        Row("spare_share", "Spare devices to suggest", unit="share"),
    ],
    "Mesh": [
        Row("mesh.links", "Links", choices={"ideal": "One rate in range", "budget": "By link budget"}),
        Row("mesh.range_m", "Longest link"),
        Row("mesh.link_mbps", "Link rate"),
        Row("mesh.max_hops", "Most hops to a gateway", blank="no limit"),
        Row("mesh.survive_site_loss", "Survive the loss of any one site"),
        Row("mesh.require_every_house", "Houses out of reach fail the plan"),
        Row("mesh.eirp_dbm", "Power of a node (EIRP)", when=_BUDGET),
        Row("mesh.receive_gain_dbi", "Receiving antenna's gain", when=_BUDGET),
        Row("mesh.exponent", "Path-loss exponent", when=_BUDGET),
        Row("mesh.building_loss_db", "Loss for a building in the way", when=_BUDGET),
        Row("mesh.fade_margin_db", "Fade margin", when=_BUDGET),
        Row("mesh.width_mhz", "Channel width", when=_BUDGET),
    ],
}
_PAGE_OF_PART = {"propagation": "Signal", "mesh": "Mesh"}
_MEASURED = "propagation.calibration"


class _Name(Value):
    name: Id


def field_names(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, info in model.model_fields.items():
        kind = bare_type(info.annotation)[0]
        if prefix + name == _MEASURED:
            continue
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from field_names(kind, f"{prefix}{name}.")
        else:
            yield prefix + name


def _pages() -> dict[str, list[Row | str]]:
    """A setting that has no wording here still gets a row, so that none is out of reach."""
    pages = {title: list(rows) for title, rows in PAGES.items()}
    placed = {row.name for rows in pages.values() for row in rows if isinstance(row, Row)}
    for name in field_names(Settings):
        if name not in placed:
            pages[_PAGE_OF_PART.get(name.partition(".")[0], "General")].append(Row(name))
    return pages


class SettingsDialog(FormDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__("Project Settings", parent)
        self._document = document
        settings = document.committed.settings
        self.name_form = ModelForm(_Name, {"name": document.committed.name}, rows=[Row("name", "Project's name")])
        self.forms = {
            title: ModelForm(Settings, settings, rows=rows, settings=settings) for title, rows in _pages().items()
        }
        self.preset = Choice({None: "Choose a preset…", **{preset: preset.title for preset in PRESETS}})
        self.preset.setAccessibleName("Preset")
        self.preset.edited.connect(self._take_preset)
        fit = settings.propagation.calibration
        fitted = (
            f"Fitted to {fit.readings:,} readings, to within {fit.rmse_db:.1f} dB. A change here ends that."
            if fit
            else ""
        )
        self._about = label(
            fitted or "Signal is the device's power, less the loss over the distance and through each wall.",
            "muted",
            wrap=True,
        )
        above: dict[str, list[QWidget]] = {"General": [self.name_form], "Signal": [self.preset, self._about]}
        self.tabs = QTabWidget()
        for title, form in self.forms.items():
            self.tabs.addTab(page(*above.get(title, ()), form), title)
        self.forms["General"].changed.connect(self._follow_units)
        self.body.addWidget(self.tabs)
        self.resize(540, 480)

    def _follow_units(self) -> None:
        editors = self.forms["General"].editors
        units = Settings(length_unit=editors["length_unit"].get(), currency=editors["currency"].get())
        for form in self.forms.values():
            form.use_units(units)

    def _take_preset(self) -> None:
        if preset := self.preset.get():
            form, settings = self.forms["Signal"], self._document.committed.settings
            with suppress(InputError):
                settings = form.value()
            form.set_values(settings.replace(propagation=preset.law(self.forms["General"].editors["band"].get())))
            self._about.setText(preset.description)

    def commit(self) -> None:
        before = self._document.committed
        fields: dict[str, Any] = {}
        for index, form in enumerate(self.forms.values()):
            if form.problem:
                self.tabs.setCurrentIndex(index)
            fields |= form.values()
        if fields["propagation"] != before.settings.propagation:
            fields["propagation"] = fields["propagation"].replace(calibration=None)
        changes = {name: value for name, value in fields.items() if value != getattr(before.settings, name)}
        settings = before.settings.replace(**changes) if changes else before.settings
        project = before.replace(name=self.name_form.value().name, settings=settings)
        if preset := self.preset.get():
            project = preset.catalogue_of(project)
        if project != before:
            self._document.edit("Change settings", project)
