"""What modelling the instrument gains. python -m tests.benchmarks.instrument"""

import fiberld_core as fl
from tests.woods import WOODS

SHOWN = ("fiber_mean", "fiber_sd", "fines_share")

if __name__ == "__main__":
    wood = WOODS["spruce"]
    print("truth:", *(f"{wood.truth()[name]:.3f}" for name in SHOWN))
    print("| step | limit | default fit | taken as exact, zeros dropped |")
    for step, limit in [
        (0.01, None),
        (0.05, None),
        (0.1, None),
        (None, 0.2),
        (0.05, 0.2),
        (0.1, 0.2),
    ]:
        lengths = wood.simulate(400_000, resolution=step, min_length=limit)
        inside = lengths[(lengths > 0) & (lengths < 5)]
        fits = fl.fled(lengths), fl.fled(inside, resolution=None, min_length=None)
        cells = (", ".join(f"{fit.tree[name].estimate:.3f}" for name in SHOWN) for fit in fits)
        print(f"| {step} | {limit} | {' | '.join(cells)} |")
