"""Which part an object is about. No result depends on it, so it is added only when one is handed out."""

from dataclasses import replace
from typing import Any

from flankmap.core.job.identity import Identity
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.faces import FaceInspection
from flankmap.core.results.mesh import MeshResult
from flankmap.workbench.objects.base import Obj
from flankmap.workbench.objects.tables import TableProperties

OF_DESIGN = TableProperties(Identity, "Identity", ("serial_number",))
"""A part object's. It stands for all parts that are made to it."""
OF_PIECE = TableProperties(Identity, "Identity", ("serial_pattern",))
"""Those of the result of a measurement. What is empty here is taken from its part object."""


def identity_properties(obj: Obj) -> TableProperties | None:
    names = obj.PropertiesList
    return OF_PIECE if "SerialNumber" in names else OF_DESIGN if "SerialPattern" in names else None


def identity_of(*objects: Obj) -> Identity:
    """An object's own texts, before those of the inspection and the part that it rests on."""
    texts: dict[str, Any] = {}
    for obj in filter(None, objects):
        texts |= identity_of(*(getattr(obj, link, None) for link in ("Part", "Source", "Inspection"))).to_mapping()
        if properties := identity_properties(obj):
            texts |= properties.build(obj).to_mapping()
    return Identity(**texts)


def identified(result: Any, obj: Obj) -> Any:
    """An object's result, with the identity that the document now gives it."""
    identity = identity_of(obj)
    if isinstance(result, AssemblyResult) and result.hub.identity != (hub := identity_of(obj.Hub, obj.HubSource)):
        result = replace(result, hub=replace(result.hub, identity=hub))
    if isinstance(result, MeshResult) and result.mate.identity != (mate := identity_of(obj.Mate, obj.MateSource)):
        result = replace(result, mate=replace(result.mate, identity=mate))
    if result.identity == identity:
        return result
    if isinstance(result, FaceInspection):
        return replace(result, identity=identity)
    return replace(result, job=replace(result.job, identity=identity))
