"""One case of a scenario as numbers in SI."""

import math

import numpy as np
from attrs import evolve, frozen

from passdsl.dsl.declarations.studies import AnalogArray
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.channel import ArrayChannel, Channel, GuideChannel
from passdsl.models.physics.harvesters import Curve, curve_of, harvest
from passdsl.models.physics.rail import Rail


@frozen(eq=False)
class System:
    """A transmitter and its users. Along any axis of users, the K information users precede the J energy users.

    Its *settings* are the antennas' positions on a guide, or the phases of an array, of shape (slots, antennas).
    """

    channel: Channel
    rail: Rail
    watts_per_gain: float
    """P η: received power over A²."""
    noise_w: Floats
    curves: tuple[Curve, ...]

    @classmethod
    def of(cls, scenario: Scenario, key: str = "pass", users_xyz_m: Floats | None = None) -> "System":
        """The guide or a baseline, for a scenario without sweep or drops. Other places can stand in for the users."""
        guide, radio = scenario.waveguide, scenario.radio
        if users_xyz_m is None:
            users_xyz_m = np.array([(u.x, u.y, u.z) for u in (*scenario.info_users, *scenario.energy_users)])
        channel: Channel
        if key == "pass":
            channel = GuideChannel.of(guide, radio, users_xyz_m)
        elif key == AnalogArray.key:
            axis = next(baseline.axis for baseline in scenario.baselines if isinstance(baseline, AnalogArray))
            channel = ArrayChannel.of(guide, radio, users_xyz_m, guide.antennas, axis)
        else:
            channel = ArrayChannel.of(guide, radio, users_xyz_m, 1, "x")
        return cls(
            channel=channel,
            rail=Rail.of(guide, radio),
            watts_per_gain=radio.power.watts * (radio.wavelength / (4 * math.pi)) ** 2,
            noise_w=np.array([(user.noise or radio.noise).watts for user in scenario.info_users]),
            curves=tuple(curve_of(user.harvester) for user in scenario.energy_users),
        )

    @property
    def iu_count(self) -> int:
        """K."""
        return len(self.noise_w)

    @property
    def eu_count(self) -> int:
        """J."""
        return len(self.curves)

    @property
    def antennas(self) -> int:
        """N."""
        return self.rail.antennas if isinstance(self.channel, GuideChannel) else self.channel.steering.shape[1]

    @property
    def guide(self) -> GuideChannel:
        assert isinstance(self.channel, GuideChannel)
        return self.channel

    def pairs(self, slots: int) -> int:
        """Of an antenna and a user that hears it, over all slots: the size of a placement problem."""
        return self.antennas * (self.iu_count + slots * self.eu_count)

    def guide_to(self, users: Indices) -> GuideChannel:
        """The channel to some of the users."""
        return evolve(self.guide, along_m=self.guide.along_m[users], across_m=self.guide.across_m[users])

    def snr(self, gains: Floats) -> Floats:
        """Each information user's SNR with all the power and bandwidth, from gains of shape (users, ...)."""
        return gains[: self.iu_count] * (self.watts_per_gain / self.noise_w).reshape(-1, *[1] * (gains.ndim - 1))

    def harvested(self, gains: Floats) -> Floats:
        """Each energy user's output in watts, from gains of shape (users, ...)."""
        return harvest(self.curves, self.watts_per_gain * gains[self.iu_count :])

    def gains_for(self, floor_w: float) -> Floats:
        """The gain at which each energy user harvests this much."""
        return np.array([curve.input_for(floor_w) / self.watts_per_gain for curve in self.curves])

    def weighted_sum(self, gains: Floats, rho: float) -> Floats:
        """√N (ρ A_I + (1 - ρ) A_E), in 1/m. With equal coupling this is the paper's objective for two users."""
        total: Floats = math.sqrt(self.antennas) * (rho * np.sqrt(gains[0]) + (1 - rho) * np.sqrt(gains[1]))
        return total
