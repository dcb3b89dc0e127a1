"""The packingsolver package, which needs Python 3.12 or later, on a plain loading problem."""

from importlib.util import find_spec

INSTALLED = find_spec("packingsolver") is not None
ROTATIONS = {"height": ("XYZ", "YXZ"), "length": ("ZYX", "YZX"), "width": ("XZY", "ZXY")}


def fill_percent(problem, seconds):
    from packingsolver import box as solver

    builder, hold = solver.InstanceBuilder(), problem.vehicle
    builder.set_objective(solver.Objective.Knapsack)
    builder.add_bin_type(int(hold.length_cm), int(hold.width_cm), int(hold.height_cm))
    for box in problem.boxes:
        rotations = [solver.Rotation[name] for side in box.vertical for name in ROTATIONS[side]]
        sides = map(int, (box.length_cm, box.width_cm, box.height_cm))
        builder.add_item_type(*sides, rotations=rotations, copies=box.count)
    parameters = solver.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    solution = solver.optimize(builder.build(), parameters).solution
    return 100 * solution.item_volume() / (hold.volume_m3 * 1e6)
