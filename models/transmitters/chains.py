"""What the precoders ask of a transmitter with several RF chains."""

from abc import abstractmethod

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.transmitters.base import Transmitter


class SeveralChains(Transmitter):
    """Its settings give each user u a channel h_um from each chain m. With a precoder w, u receives √η Σ_m h_um w_m."""

    precodes = True

    @property
    @abstractmethod
    def chains(self) -> int:
        """M."""

    @abstractmethod
    def channels(self, settings: Floats) -> Complexes:
        """h in 1/m, of shape (..., users, chains), for settings of shape (..., antennas)."""
