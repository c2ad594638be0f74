"""The table of the hobbing machine."""

from dataclasses import replace

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.job.hobbing.fields import angle, offset
from flankmap.core.languages.message import msg
from flankmap.core.standards.machine_presets import MACHINE_PRESETS


def _stiffness(label: str, help: str) -> keys.Field:
    return keys.number(label, help, "N/µm", 0.01, 1e5)


@keys.declared
class Machine(keys.Table):
    """Compliances and misalignments. Radial offsets are positive away from the other party, work or hob."""

    table = "machine"

    profile: str = keys.text("Profile", "A saved machine profile, whose values apply where this table has none")
    preset: str = keys.choice(
        "Preset", "Assumed stiffnesses for those that are left out, which are otherwise rigid", MACHINE_PRESETS, "none"
    )
    force_scale: float = keys.number("Force scale", "Calibrates the forces", "", 0, 100, 1.0)
    headstock_stiffness: float | None = _stiffness(msg("Headstock"), msg("Radial stiffness; rigid if left out"))
    tailstock_stiffness: float | None = _stiffness(msg("Tailstock"), msg("Radial stiffness; rigid if left out"))
    steady_stiffness: float | None = _stiffness(msg("Steady rest"), msg("Radial stiffness; rigid if left out"))
    chuck_tilt_stiffness: float | None = keys.number(
        "Chuck tilt", "Against tilting; rigid if left out", "N·m/mrad", 0.01, 1e7
    )
    tailstock_offset_radial: float = offset(msg("Tailstock off, radial"), msg("Away from the hob"))
    tailstock_offset_tangential: float = offset(
        msg("Tailstock off, tangential"), msg("Across, in the sense of a positive force")
    )
    steady_offset: float = offset(msg("Steady rest off"), msg("Away from the hob"))
    train_compliance: float = keys.number(
        "Train compliance", "Torsional, of the generating train at the table", "µrad/(N·m)", 0, 1e5, 0.0
    )
    table_error: float = offset(
        msg("Table error"), msg("Amplitude of the drive's cyclic error, as an arc on the rolling circle"), 0
    )
    table_error_order: int = keys.integer("…order", "Its waves per turn: the teeth of the worm wheel, or 1", 1, 5000, 1)
    table_error_angle: float = angle(msg("…phase"), msg("Its phase at tooth 1"))
    differential_error: float = offset(
        msg("Differential error"), msg("Of the helix over 100 mm of feed, on the rolling circle; right hand positive")
    )
    thermal_drift: float = offset(msg("Thermal drift"), msg("Growth of the centre distance from cold to warm"))
    warm_up_parts: float = keys.number(
        "…over parts", "Parts cut until 63 % of the drift is reached", "", 0.1, 1e5, 10.0
    )
    arbor_length: float | None = keys.length(
        "Arbor length", "Between its seats, with the hob in the middle; rigid if left out"
    )
    arbor_diameter: float | None = keys.length("Arbor diameter", "Of the steel arbor")
    front_seat_stiffness: float | None = _stiffness(
        msg("Front seat"), msg("Of the arbor's driven seat; rigid if left out")
    )
    rear_seat_stiffness: float | None = _stiffness(
        msg("Rear seat"), msg("Of the arbor's other seat; rigid if left out")
    )
    front_seat_offset: float = offset(msg("Front seat off"), msg("Away from the work"))
    rear_seat_offset: float = offset(msg("Rear seat off"), msg("Away from the work"))
    hob_runout: float = offset(msg("Hob eccentricity"), msg("Half of its radial runout"), 0)
    hob_runout_angle: float = angle(msg("…phase"), msg("Its phase at tooth 1"))
    hob_wobble: float = offset(msg("Hob wobble"), msg("Amplitude along its axis"), 0)
    hob_wobble_angle: float | None = keys.number(
        "…phase", "Its phase at tooth 1; by default that of the eccentricity", "°", -360, 360
    )
    hob_tilt: float = offset(msg("Hob tilt"), msg("Of its own axis against the spindle's, over 100 mm"), 0)
    hob_tilt_angle: float = angle(msg("…phase"), msg("Its phase at tooth 1"))

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.arbor_length is None) != (self.arbor_diameter is None):
            raise JobError(msg("[machine] needs arbor_length and arbor_diameter together."))

    @property
    def assumed(self) -> dict[str, float]:
        """The preset's values for the keys that are left out."""
        return {name: value for name, value in MACHINE_PRESETS[self.preset].items() if not getattr(self, name)}

    @property
    def in_effect(self) -> "Machine":
        """With those values written out."""
        return replace(self, **self.assumed) if self.assumed else self  # type: ignore[arg-type]
