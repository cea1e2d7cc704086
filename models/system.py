"""One case of a scenario as numbers in SI."""

import math
from typing import cast

import numpy as np
from attrs import evolve, frozen

from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.channel import Channel, GuideChannel
from passdsl.models.physics.harvesters import Curve, curve_of, harvest
from passdsl.models.physics.rail import Rail
from passdsl.models.requirements import Requirements
from passdsl.models.transmitters.base import Hull, OneChain, Transmitter
from passdsl.models.transmitters.guide import Guide
from passdsl.models.transmitters.registry import transmitter_of


@frozen(eq=False)
class System:
    """A transmitter and its users. Along any axis of users, the K IUs precede the J EUs."""

    transmitter: Transmitter
    power_w: float
    watts_per_gain: float
    """P η: received power over A², at the full power."""
    noise_w: Floats
    curves: tuple[Curve, ...]
    requirements: Requirements

    @classmethod
    def of(cls, scenario: Scenario, key: str = PINCHING, users_xyz_m: Floats | None = None) -> "System":
        """The guides or a baseline, for a scenario without sweep or drops. Other places can stand in for the users."""
        radio = scenario.radio
        if users_xyz_m is None:
            users_xyz_m = np.array([(u.x, u.y, u.z) for u in (*scenario.info_users, *scenario.energy_users)])
        return cls(
            transmitter=transmitter_of(scenario, key, users_xyz_m),
            power_w=radio.power.watts,
            watts_per_gain=radio.power.watts * (radio.wavelength / (4 * math.pi)) ** 2,
            noise_w=np.array([(user.noise or radio.noise).watts for user in scenario.info_users]),
            curves=tuple(curve_of(user.harvester) for user in scenario.energy_users),
            requirements=Requirements.of(scenario),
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
        return self.transmitter.antennas

    @property
    def peak_gains(self) -> Floats:
        return self.transmitter.peak_gains

    @property
    def channel(self) -> Channel:
        """For the algorithms of one RF chain, as is `hull`."""
        return cast(OneChain, self.transmitter).channel

    @property
    def hull(self) -> Hull:
        return cast(OneChain, self.transmitter).hull

    @property
    def guide(self) -> GuideChannel:
        """For the algorithms of one guide, as is `rail`."""
        return cast(Guide, self.transmitter).channel

    @property
    def rail(self) -> Rail:
        return cast(Guide, self.transmitter).rail

    def pairs(self, slots: int) -> int:
        """Of an antenna and a user that hears it, over all slots: the size of a placement problem."""
        return self.antennas * (self.iu_count + slots * self.eu_count)

    def guide_to(self, users: Indices) -> GuideChannel:
        """The channel to some of the users."""
        return evolve(self.guide, along_m=self.guide.along_m[users], across_m=self.guide.across_m[users])

    def snr(self, gains: Floats) -> Floats:
        """Each IU's SNR with all the power and bandwidth, from gains of shape (users, ...)."""
        return gains[: self.iu_count] * (self.watts_per_gain / self.noise_w).reshape(-1, *[1] * (gains.ndim - 1))

    def harvested(self, gains: Floats) -> Floats:
        """Each EU's output in watts, from gains of shape (users, ...)."""
        return harvest(self.curves, self.watts_per_gain * gains[self.iu_count :])

    def gains_for(self, floors_w: Floats) -> Floats:
        """The gain at which each EU harvests its floor."""
        inputs_w = [curve.input_for(floor_w) for curve, floor_w in zip(self.curves, floors_w.tolist(), strict=True)]
        return np.asarray(np.array(inputs_w) / self.watts_per_gain)

    def single_user_limits(self) -> tuple[Floats, Floats]:
        """The most that each IU's rate and each EU's harvested power can be, were it the only user."""
        return np.log1p(self.snr(self.peak_gains)) / math.log(2), self.harvested(self.peak_gains)
