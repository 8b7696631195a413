"""Times the product and the MILP on a plan, and keeps the MILP's results, which take long."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import peer
from plan_recount import check
from plans import Outcome, Plan
from runs import Product, run_yardstick

# What the MILP gets beyond its time limit, to start and to end by itself.
GRACE_SECONDS = 15


@dataclass(frozen=True)
class Timed:
    outcome: Outcome
    seconds: float


def run_product(product: Product, plan: Plan) -> Timed:
    run = product.fastest([*plan.arguments(), "--time-limit", f"{product.time_limit:g}s"])
    return Timed(check(plan, run.answer), run.seconds)


def run_milp(plan: Plan, time_limit: float) -> Timed:
    """A run without a proof in time counts as the whole time limit."""
    # Compiling would use up the grace.
    peer.warm_up()
    arguments = [json.dumps(asdict(plan)), str(time_limit)]
    lines = run_yardstick("plan_peer.py", arguments, time_limit + GRACE_SECONDS)
    if not lines:
        raise RuntimeError(f"the MILP did not start within its time on {plan.points}")
    fields, seconds = json.loads(lines[-1])
    is_proven = fields["is_proven"] and seconds <= time_limit
    outcome = replace(Outcome(**fields), is_proven=is_proven)
    return Timed(outcome, seconds if is_proven else time_limit)


@dataclass(frozen=True)
class Records:
    """The MILP's results, in a file. One holds only for the same plan, files and time limit."""

    path: Path
    may_run: bool

    def milp(self, name: str, plan: Plan, time_limit: float) -> Timed | None:
        files = [plan.points, plan.sites, plan.existing]
        digest = hashlib.sha256(repr(replace(plan, points="", sites="", existing="")).encode())
        for file in filter(None, files):
            digest.update(Path(file).read_bytes())
        key = f"{name}, {time_limit:g} s, {digest.hexdigest()[:16]}"
        records = json.loads(self.path.read_text()) if self.path.exists() else {}
        if key not in records:
            if not self.may_run:
                return None
            self.path.parent.mkdir(parents=True, exist_ok=True)
            records[key] = asdict(run_milp(plan, time_limit))
            self.path.write_text(json.dumps(records, indent=2) + "\n")
        return Timed(Outcome(**records[key]["outcome"]), records[key]["seconds"])
