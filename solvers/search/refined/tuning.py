"""Every tuning number of `Refined`, with what it decides. None of them bears on whether a result is right."""

# Rounds

SWEEPS = 4
"""Moves of every antenna in a round. The penalty weight rises from one to the next."""
LEAST_SWEEPS, SETTLED_GAIN = 2, 1 / 20
"""Where no requirement binds, a round may end after so many, once one gains under this share of the tolerance."""
RESTART_GROWTH = (1, 1, 1, 1, 3, 3, 3, 3, 6)
"""A thorough search multiplies its restarts by these, round by round: most points need only the first few."""
SMALL_PAIRS = 128
"""Up to this many pairs of an antenna and a user that hears it, rounds are cheap and the search is thorough."""
PATIENCE, LEAST_PATIENCE, BRIEF_PATIENCE = 12, 4, 2
"""Rounds in a row without a gain that end a search: when small, when largest, and between close neighbours."""
LARGE_SIZE = 4
"""With so many times `SMALL_PAIRS`, or in a crowd, gains come by chance. A front's floors then share the effort."""
SHARED_PATIENCE = 6
"""For each such floor. With time slots, whose rounds cost more, the patience is brief."""
GAIN_OF_GAP = 1 / 50
"""A round that closes less of the gap to the bound has stalled."""
NARROW_GAP_PER_STALL = 3
"""Each stalled round widens the gap that is accepted by this many tolerances."""
STALLS_BEFORE_AFRESH = 4
"""By then the elite is stuck on one peak, and a thorough search sets it aside."""
NEIGHBOUR_FLOOR_RATIO = 0.97
"""A design for a floor at least this near has covered the same ground, so the search between two such is brief."""
STEEP_GAP = 0.01
"""Between close neighbours, a gap of this share of the bound shows a steep front."""
WIDE_GAP, WHOLE_ANTENNAS = 0.003, 16
"""A gap of this share of the bound earns a closer bound, up to so many antennas. Of more, a part of one is no gain."""

# The penalty on a shortfall

STIFFNESS, MOST_STIFFNESS = 300.0, 2e4
"""The penalty weight at first, and at most. At 300, missing an amplitude by 1% costs 1.5% of the IUs' amplitudes."""
STIFFENING, STEEP_STIFFENING = 4, 16
"""Its rise when mending a shortfall cost more than was foretold, and from the start on a steep front."""
FIRST_SWEEP_SOFTER, PRICE_STEP_SOFTER = 30, 15
"""A round starts softer, so that antennas can pass through a shortfall. Prices move gently, or they would overshoot."""
HARD = 1e9
"""A weight at which no shortfall is worth any gain."""

# Where restarts begin

ROUNDINGS = 8
"""Placements drawn from each of the relaxation's solutions."""
COMB_LEVEL = 0.98
"""If the relaxation gives one user in each slot this much of its peak gain, that user's tightest comb is tried."""
ROUNDS_BEFORE_SWARM = 1
"""Most points need no more than the relaxation's answer. The designs of neighbouring floors add one round to this."""
SWARM_STIFFNESS = 30.0
"""Soft, since the phases will cost the amplitudes more than that anyway."""
SWARM_SCATTER, SWARM_SPEED = 0.3, 0.1
"""Of the distance to the nearest user: how far the particles start from the seeds, and how fast."""
SWARM_BEST_COPIES, SWARM_RUNNERS_UP = 4, slice(1, 24, 6)
"""The swarm's best placement seeds this many restarts, and a spread of its next best one each."""
ELITE_SHARE, FIRST_ELITE_SHARE = 5 / 8, 1 / 4
"""Of the restarts, those that begin at the best so far: once every relaxed solution has been tried, and until then."""
SURVIVING_SHARE = 1 / 4
"""Of a round's restarts, the best become the next elite."""
FEW_ANTENNAS, ROUNDS_BEFORE_SCATTER, SCATTERED_SHARE = 4, 4, 1 / 6
"""With so few antennas, the phases can favour a place that the relaxation does not. So some restarts begin anywhere."""

# Alignment

BLOCKS, BLOCK = 40, 128
"""The table of candidate positions: its blocks, each of which gives one candidate, and their length."""
STEPS_PER_TURN = 7
"""Positions in the table for each turn of the fastest phase. One Newton step then reaches the peak."""
GROUP = 4
"""Antennas that choose from one set of candidates."""
ANCHOR_WAVELENGTHS = 40
"""A restart with no antenna placed takes its phases from a random spot about this far from one."""
LEAST_PROBE = 3.5
"""A user's worth is a secant of the merit, over one antenna's contribution down to e^-this of it."""
WEAKEST_FIELD = 1e-2
"""Of a user's peak amplitude. It is added to the field that is probed, so that a user in a null has a worth too."""
LEAST_WORTH = 1e-3
"""Of all users' worth, so that one who has enough still settles ties."""
ANCHOR_WEIGHT = 1e-4
"""So small that the random spot counts only where no antenna is placed."""
BLOCKS_OF_SITES = 4
"""A table of sites holds them all, in up to this many times the usual number of blocks."""
DRAWS_PER_BLOCK, DRAWS_PER_NEAR_BLOCK = 8, 24
"""Many draws fall on one block. So many are made for each that is needed, and for each step away from the antennas."""
MOST_TERMS_KEPT = 4_000_000
"""Of 8 bytes each. On a larger grid of positions and users, each table is computed anew."""
CROWD = 2
"""Users for each antenna and slot. Above this some are near a null, so each antenna needs candidates of its own."""
SLOTS_TO_RECOMBINE = 5
"""From so many, no restart is good in all, so restarts swap slots. With fewer, swapping only makes them all alike."""
USUAL_COSINE = 0.7
"""In a crowd, a good candidate is about this well in phase with the other antennas at a user."""
