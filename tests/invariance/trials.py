"""What each seed is put through."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from . import transformations
from .analyses import ageing, buckling, modes, motion, nonlinear, shaking, sloshing, stages, statics
from .answers import answer
from .comparison import OTHER_BLOCKS, OTHER_ELEMENTS, Verdict, compare
from .containers import generate_silo, generate_tank
from .design import checks, gmnia, mna_lba
from .dice import Dice
from .generator import MIRRORED, REPEATING, generate
from .members import Tendon
from .structure import CURVED, TRIANGLES, Structure
from .supports import Bed

# A mesh is refined once in any case, and again only up to so many unknowns. An unknown costs a
# dearer analysis about four times what it costs statics, and triangles a quarter of the others.
MOST_UNKNOWNS, DEARNESS = 16_000, 4
# Beside triangles, curved elements are all but exact when their cells are divided so many times.
EXACT = 3
DEARER = (buckling, modes, nonlinear, shaking, stages, ageing, motion, checks)
OF_TANKS, OF_STEEL = (shaking, modes, motion), (mna_lba, gmnia)
# A third of the seeds get a dearer analysis. So many meet each one under each transformation.
CYCLE = 3 * len(DEARER) * len(transformations.ALL)


@dataclass(frozen=True)
class Trial:
    seed: int
    transformation: Callable
    analysis: Callable
    structure: Structure

    def __str__(self):
        return f"{self.seed} {self.transformation.__name__} {self.analysis.__name__}"

    def run(self):
        pair, verdicts, found = self.transformation(self.structure, self.seed), [], []
        if pair is None:
            return Verdict("skipped")
        for refinement in pair.likeness.refinements:
            if len(verdicts) > 1 and not self._affords(refinement):
                break
            found.append(self.answers(pair, refinement))
            verdicts.append(last := compare(pair, *found[-1]))
            if last.outcome not in ("values", "balance"):
                break
        if len(verdicts) == 1:
            return last
        if last.outcome in ("values", "balance"):
            # Curved elements beside triangles stop at `EXACT`, so their last change is the first.
            coarser = found[0][0] if pair.original.kinds else found[-2][0], found[-2][1]
            last = compare(pair, *found[-1], coarser)
        detail = ", then ".join(verdict.detail for verdict in verdicts)
        if last.outcome == "agreed":
            return Verdict("converged", detail, last.excess)
        return last._replace(detail=f"{detail}, at last {last.detail}")

    def glance(self):
        """The verdict on one coarse mesh, which is quick, but may blame an error of the mesh."""
        pair = self.transformation(self.structure, self.seed)
        if pair is None:
            return Verdict("skipped")
        return compare(pair, *self.answers(pair, 4 if pair.likeness is OTHER_ELEMENTS else 1))

    def _affords(self, refinement):
        # Of a part's three stations each way, two are multiplied.
        cost = self.structure.unknowns * ((2 * refinement + 1) / 3) ** 2
        cost *= 1 if self.analysis is statics else DEARNESS
        cost /= DEARNESS if all(part.kind in TRIANGLES for part in self.structure.parts) else 1
        return cost < MOST_UNKNOWNS

    def answers(self, pair, refinement=1):
        structure, found = self.structure, []
        if pair.likeness in (OTHER_ELEMENTS, OTHER_BLOCKS):
            # What acts at a point does not converge.
            structure = structure.keeping(lambda own: all(p.dimension for p in own.places))
        for own in (pair.original, pair.changed):
            times = min(refinement, EXACT) if own.kinds else refinement
            found.append(answer(structure, replace(own, refinement=times), self.analysis))
        return found


def _suited(seed, transformation):
    if transformation is transformations.triangles:
        return generate(seed, kinds=TRIANGLES)
    if transformation is transformations.harmonics:
        return generate(seed, kinds=CURVED, copies=REPEATING)
    return generate(seed, copies=MIRRORED if transformation is transformations.sector else ())


def trials(seed):
    """Statics under a transformation, then by turns a dearer analysis, a second or nothing."""
    lap, index = divmod(seed % CYCLE, len(transformations.ALL))
    first = transformations.ALL[index]
    structure = _suited(seed, first)
    others = [own for own in transformations.PLAIN if own is not first]
    second = Dice(f"{seed} second").choice(others)
    more = ([(first, DEARER[lap // 3])], [(second, statics)], [])[lap % 3]
    return [Trial(seed, *pair, structure) for pair in [(first, statics), *more]]


def drawn_trials(seed):
    """The same with a patch or an opening. Every second pair of seeds has a dearer analysis."""
    lap, index = divmod(seed, len(transformations.DRAWN))
    structure = generate(seed, kinds=("quintic", "shear-quintic") * 3 + ("triangle", "solid"))
    # With shear, the wall under an anchor buckles the sooner the finer it is meshed.
    plain = structure.keeping(
        lambda own: not isinstance(own, Tendon) and not getattr(own, "pull", 0)
    )
    pairs = [(statics, structure), *[(DEARER[lap // 2 % len(DEARER)], plain)] * (lap % 2)]
    return [Trial(seed, transformations.DRAWN[index], *pair) for pair in pairs]


def tank_trials(seed):
    """A tank's sloshing, and by turns an analysis of it in motion. A sector holds no liquid."""
    ways = [own for own in transformations.ALL if own is not transformations.sector]
    lap, index = divmod(seed, len(ways))
    options = {
        transformations.triangles: {"kinds": ["triangle"]},
        transformations.harmonics: {"kinds": CURVED, "copies": REPEATING},
    }
    structure = generate_tank(seed, **options.get(ways[index], {}))
    # With contact, each step of a tank's history is as dear as statics.
    structure = structure.keeping(lambda own: not isinstance(own, Bed))
    return [Trial(seed, ways[index], own, structure) for own in (sloshing, OF_TANKS[lap % 3])]


def steel_trials(seed):
    """By turns the two procedures for the resistance of a steel wall."""
    ways = *transformations.PLAIN, transformations.cut
    lap, index = divmod(seed, len(ways))
    return [Trial(seed, ways[index], OF_STEEL[lap % 2], generate_silo(seed))]


FAMILIES = {"plain": trials, "drawn": drawn_trials, "tanks": tank_trials, "steel": steel_trials}
