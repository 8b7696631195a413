"""The section that races plans with limits against their MILPs."""

import math
import statistics
from dataclasses import dataclass
from pathlib import Path

from inputs import MissingInputError
from plan_cases import CASES
from plan_race import Records, Timed, run_product
from plan_recount import beats
from recount import WrongAnswerError, load
from runs import Product
from tables import Lines, figure, header, row


@dataclass(frozen=True)
class Heat:
    kind: str
    ours: Timed
    theirs: Timed


def cells(run: Timed | None) -> list[str]:
    if run is None:
        return ["not run", "", ""]
    outcome = run.outcome
    found = "none" if math.isinf(outcome.found) else f"{outcome.found:,.10g}"
    return [found, "proven" if outcome.is_proven else f"{outcome.gap:.3%}", figure(run.seconds)]


def speed_up(heats: list[Heat]) -> str:
    """The geometric mean. It is a lower bound where only the MILP was stopped."""
    mean = statistics.geometric_mean(heat.theirs.seconds / heat.ours.seconds for heat in heats)
    is_low = any(not heat.theirs.outcome.is_proven for heat in heats)
    is_high = any(not heat.ours.outcome.is_proven for heat in heats)
    return {(True, False): "> ", (False, True): "< ", (True, True): "~ "}.get(
        (is_low, is_high), ""
    ) + figure(mean)


def summary(name: str, heats: list[Heat]) -> str:
    decided = [
        heat for heat in heats if heat.ours.outcome.is_proven or heat.theirs.outcome.is_proven
    ]
    stopped = [heat for heat in heats if heat not in decided]
    ahead = sum(heat.ours.outcome.gap < heat.theirs.outcome.gap for heat in stopped)
    means = [speed_up(heats), speed_up(decided) if decided else ""]
    return row(name, len(heats), *means, f"{ahead} of {len(stopped)}" if stopped else "")


@dataclass(frozen=True)
class Race:
    published: Path
    records: Path
    side: str
    """Who runs: ours, milp or both."""

    def table(self, product: Product, only: str) -> Lines:
        titles = ["Found", "Gap", "Seconds"]
        yield header("Case", "Points", "Goal", *titles, "MILP: found", *titles[1:], "Speed-up")
        records, heats = Records(self.records, self.side != "ours"), list[Heat]()
        for case in (case for case in CASES if only in str(case)):
            try:
                plan = case.plan(self.published)
            except MissingInputError as error:
                yield row(case, error)
                continue
            theirs = records.milp(str(case), plan, product.time_limit)
            try:
                ours = run_product(product, plan) if self.side != "milp" else None
            except WrongAnswerError as error:
                raise WrongAnswerError(f"{case}: {error}") from None
            ratio = ""
            if ours and theirs:
                a, b = ours.outcome, theirs.outcome
                if beats(plan, b.found, a.bound):
                    raise WrongAnswerError(f"{case}: {a}, but the MILP has {b}")
                heats.append(Heat(case.kind, ours, theirs))
                ratio = speed_up(heats[-1:])
                ratio += ", and the MILP's bound is false" if beats(plan, a.found, b.bound) else ""
            points = f"{len(load(Path(plan.points))):,}"
            yield row(case, points, plan.goal, *cells(ours), *cells(theirs), ratio)
        if heats:
            means = ["Speed-up", "Where either ends", "Our gap is smaller, where neither ends"]
            yield "\n" + header("Kind", "Cases", *means)
            for kind in dict.fromkeys(heat.kind for heat in heats):
                yield summary(kind, [heat for heat in heats if heat.kind == kind])
            yield summary("all", heats)
            yield (
                "\nSpeed-ups are geometric means. A run without a proof counts as its time limit, "
                "which makes a lower bound (>) if it is the MILP's, an upper bound (<) if it is "
                "ours, and neither (~) with both."
            )
