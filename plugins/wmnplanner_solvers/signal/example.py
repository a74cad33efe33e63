"""A random field of rectangular obstacles and clients, with the paper's propagation."""

import numpy as np

from wmnplanner.plugin import (
    Area,
    Client,
    DeviceModel,
    Example,
    Floor,
    Material,
    Parameters,
    Project,
    Settings,
    Wall,
    Zone,
    setting,
)
from wmnplanner.solving.outlines import box, closed
from wmnplanner_solvers.signal.parameters import PAPER_DBM, PAPER_LAW, PAPER_WALL_DB

_CELLS_A_SIDE = 50
_TRIES = 50
_ALLEY_M = 2.0


class FieldParameters(Parameters):
    side_m: float = setting(100.0, "Side (m)", minimum=20, maximum=2000)
    obstacles: int = setting(6, "Obstacles", "As many as fit without touching.", minimum=0, maximum=200)
    clients: int = setting(20, "Clients", "With none, the cells stand in.", minimum=0, maximum=5000)


def _obstacles(parameters: FieldParameters, rng: np.random.Generator) -> np.ndarray:
    """Rows of left, bottom, right and top."""
    side_m, found = parameters.side_m, np.zeros((0, 4))
    for _ in range(_TRIES * parameters.obstacles):
        size = rng.permutation(rng.uniform((0.1, 0.35), (0.3, 1.1))) * side_m / max(parameters.obstacles, 6) ** 0.5
        corner = rng.uniform(0.04 * side_m, 0.96 * side_m - size)
        apart = (corner > found[:, 2:] + _ALLEY_M) | (corner + size < found[:, :2] - _ALLEY_M)
        if apart.any(axis=1).all() and len(found) < parameters.obstacles:
            found = np.vstack([found, np.r_[corner, corner + size].round(2)])
    return found


def _build(parameters: FieldParameters, seed: int) -> Project:
    rng, side_m = np.random.default_rng(seed), parameters.side_m
    obstacles = _obstacles(parameters, rng)
    spots = rng.uniform(0, side_m, (_TRIES * parameters.clients, 1, 2)).round(2)
    between: np.ndarray = (spots >= obstacles[:, :2]) & (spots <= obstacles[:, 2:])
    inside = np.any(np.all(between, axis=2), axis=1)
    rings = [box(*corners) for corners in obstacles.tolist()]
    floor = Floor(
        id="Field",
        walls=tuple(Wall(points=tuple(closed(ring)), material="obstacle") for ring in rings),
        areas=tuple(
            Area(id=f"Obstacle {number}", kind="no-mounting", polygon=tuple(ring))
            for number, ring in enumerate(rings, 1)
        ),
        zones=(Zone(id="Field", polygon=tuple(box(0, 0, side_m, side_m)), min_signal_dbm=-80),),
        clients=tuple(
            Client(id=f"C{number}", x=x, y=y)
            for number, (x, y) in enumerate(spots[~inside, 0][: parameters.clients].tolist(), 1)
        ),
    )
    return Project(
        name="Obstacle field",
        settings=Settings(band="2.4", cell_m=side_m / _CELLS_A_SIDE, propagation=PAPER_LAW),
        materials=(Material(id="obstacle", loss_db={"2.4": PAPER_WALL_DB}, range_factor=0.5, colour="#4f5866"),),
        models=(DeviceModel(id="Router", cost=100, eirp_dbm=PAPER_DBM, height_m=1),),
        floors=(floor,),
        solver="signal",
    )


OBSTACLE_FIELD = Example(
    id="obstacle-field",
    title="Obstacle field",
    description="Clients scattered among obstacles. Place five routers, and trade signal against overlap.",
    parameters=FieldParameters,
    build=_build,
)
