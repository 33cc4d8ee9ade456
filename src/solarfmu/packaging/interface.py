"""The FMI variables of a declared component."""

from ..component import Component
from ..core.declaration import Choice
from ..core.record import once_per_class, placed_fields, scalars
from ..core.variable import Type, Variable

EXPOSED = ("parameter", "input", "output")
SAMPLE_PERIOD = "sample_period"


@once_per_class
def variables_with_offsets(component: type[Component]) -> tuple[tuple[Variable, int], ...]:
    """Each scalar variable and its offset in the record. Its position is its value reference."""
    found: list[tuple[Variable, int]] = []
    for placed in placed_fields(component):
        field = placed.field
        if field.kind not in EXPOSED:
            continue
        for name, offset, default in scalars(placed):
            options = list(type(default)) if isinstance(default, Choice) else []
            variable = Variable(
                name=name,
                reference=len(found),
                type=_fmi_type(default),
                causality=field.kind,
                start=float(default),
                unit=field.unit,
                description=field.description,
                min=min(options) if options else field.min,
                max=max(options) if options else field.max,
                count=placed.count,
                role=field.role,
                mean=field.mean,
                discrete=field.discrete or not isinstance(default, float),
                choice_type=type(default).__name__ if options else "",
                choices=tuple((option.name.lower(), int(option)) for option in options),
            )
            found.append((variable, offset))
    return tuple(found)


@once_per_class
def variables_of(component: type[Component]) -> dict[str, Variable]:
    """The variables by name."""
    return {variable.name: variable for variable, _ in variables_with_offsets(component)}


def sample_period(reference: int, seconds: float = 60.0) -> Variable:
    """The parameter that every FMU has after those that are declared."""
    text = "Time between steps in Model Exchange. Co-simulation does not use it"
    return Variable(SAMPLE_PERIOD, reference, "Real", "parameter", seconds, "s", text, 1e-3, 86400.0)


def summary_of(component: type[Component]) -> str:
    """The first line of the component's docstring."""
    return (component.__doc__ or component.__name__).strip().splitlines()[0]


def _fmi_type(default: object) -> Type:
    if isinstance(default, Choice):
        return "Enumeration"
    if isinstance(default, bool):
        return "Boolean"
    return "Integer" if isinstance(default, int) else "Real"
