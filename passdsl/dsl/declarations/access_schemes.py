"""How the information users share the transmitter."""

from typing import ClassVar, get_args

from attrs import frozen

from passdsl.dsl.declarations.base import Declaration


class AccessScheme(Declaration):
    """What checks and reports may ask of any scheme."""

    __slots__ = ()

    key: ClassVar[str]
    """Its name in a result."""
    on_one_guide: ClassVar[bool] = True
    on_several_guides: ClassVar[bool] = False
    has_slots: ClassVar[bool] = False
    """Whether each information user has a time slot, with a placement of its own."""


@frozen
class FDMA(AccessScheme):
    """The information users share bandwidth and power, under one placement."""

    key: ClassVar[str] = "fdma"


@frozen
class TDMA(AccessScheme):
    """Each information user has a time slot, with a placement of its own, and on several guides its own precoders."""

    key: ClassVar[str] = "tdma"
    on_several_guides: ClassVar[bool] = True
    has_slots: ClassVar[bool] = True


@frozen
class NOMA(AccessScheme):
    """The information users share power and cancel each other's signals, under one placement."""

    key: ClassVar[str] = "noma"


@frozen
class SDMA(AccessScheme):
    """Linear precoding over several guides: a beam for each information user, who hears the others as noise."""

    key: ClassVar[str] = "sdma"
    on_one_guide: ClassVar[bool] = False
    on_several_guides: ClassVar[bool] = True


@frozen
class RSMA(AccessScheme):
    """One-layer rate splitting: SDMA with a common beam, which every information user decodes and removes first."""

    key: ClassVar[str] = "rsma"
    on_one_guide: ClassVar[bool] = False
    on_several_guides: ClassVar[bool] = True


Access = FDMA | TDMA | NOMA | SDMA | RSMA
"""Every scheme. Adding one here registers it."""

SCHEME_KINDS: dict[str, type[AccessScheme]] = {kind.key: kind for kind in get_args(Access)}
SCHEME_LABELS = {key: kind.__name__ for key, kind in SCHEME_KINDS.items()}
