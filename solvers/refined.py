"""The default method: gather, align and polish, until the bound says that little is left to gain."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from passdsl.methods import Refined
from passdsl.models.arrays import Floats
from passdsl.solvers import enumeration
from passdsl.solvers.align import Alignment
from passdsl.solvers.bounds import Bound
from passdsl.solvers.comb import comb
from passdsl.solvers.gather import gather, phase_free_scores
from passdsl.solvers.goals import Goal
from passdsl.solvers.hull import Hull
from passdsl.solvers.ipopt import Ipopt
from passdsl.solvers.merit import Merit
from passdsl.solvers.search import Progress
from passdsl.solvers.align import T
@frozen(eq=False)
class RefinedSearch:
    method: Refined
    hull: Hull
    ipopt: Ipopt
    shares_work = True

    def run(self, goal: Goal, bound: Bound, known: Sequence[Floats], rng: np.random.Generator) -> Progress:
        progress = Progress(goal)
        for settings in known:
            progress.try_settings(settings)
        self._search(progress, bound, rng)
        return progress

    def _search(self, progress: Progress, bound: Bound, rng: np.random.Generator) -> None:
        goal, method = progress.goal, self.method
        tolerance = method.threshold * bound.value
        if progress.value >= bound.value - tolerance: return
        places=[]
        for start in bound.starts:
            merit = goal.merit(self.hull.peak_gains, start)
            seeds = self.hull.round(start.mixtures, 8, rng)
            if T['swarm']: 
                g = gather(merit, seeds, method, rng)
                seeds = np.concatenate([g[:1].repeat(4,0), g[1:24:6], seeds])
            places.append((merit,seeds))
        R=method.restarts; stale=0; elite=None; mark=-math.inf
        judge=T['judge']
        for round_ in range(method.rounds):
            merit,seeds=places[round_%len(places)]
            x=seeds[np.arange(R)%len(seeds)].copy(); loose=np.ones(x.shape,bool)
            prices=merit.prices[:,None].repeat(R,1)
            if elite is not None:
                k=int(R*T['keep']) if round_>=len(places) else R//4
                x[:k]=elite[np.arange(k)%len(elite)]; prices[:,:k]=eprice[:,None]
                loose[:k]=rng.random(x[:k].shape)<rng.uniform(0,T['kick'],(k,1,1))
            a=Alignment(merit,x,loose,prices,rng)
            for st in np.geomspace(T['s0'],judge,T['sw']):
                a.sweep(float(st)); a.reprice(float(min(st,T['rep'])))
            merit=places[0][0]
            sc=merit.prospect(a.total,judge)
            order=np.argsort(-sc); P=a.placements
            before=progress.value
            sure=merit.prospect(a.total,1e9); progress.try_settings(P[sure.argmax()])
            if sc[order[0]]>mark+tolerance/merit.worth/2:
                d=progress.try_settings(P[order[0]])
                y=goal.polished(self.ipopt,d); NP.append(y is None)
                if y is not None: progress.try_settings(y)
            if progress.design is not None:
                g=progress.design.gains/merit.peak_gains[:,None]
                mark=merit.prospect(sum(merit.tally(s,g[merit.users(s),s,None]) for s in range(goal.slots)),judge)[0]
            if sc[order[0]]>mark+tolerance/merit.worth:
                judge=min(judge*4,T['jmax']); order=np.argsort(-merit.prospect(a.total,judge))
            elite=P[order[:T['el']]]; eprice=a.prices[:,order[0]]*T['mix']+merit.prices*(1-T['mix'])
            if progress.design is not None: elite=np.concatenate([progress.design.settings[None],elite])
            progress.end_round()
            gap=bound.value-progress.value
            stale=0 if progress.value>before+tolerance else stale+1
            if gap<=tolerance or stale>=T['pat']*math.sqrt(gap/tolerance)-1: break
NP=[]
