"""A runaway's speed at ten starting radii, from a solver that shares no code with `evolve`.

It finds its own bounce by shooting, and uses sixth-order differences and dissipation, a third-order
Runge-Kutta rule and one fixed mesh, on the closed form of the `quartic` model.
"""

from typing import Any

import numpy as np
import scipy

from measure import print_table
from wallframework import WallVelocityPipeline, load_model

D, LAM, T0, RADIATION = 0.2, 0.05, 100.0, 106.75 * np.pi**2 / 90
POINTS = ((0.03, 103.858), (0.05, 110.755))  # e and T_n
CELLS = (20, 30, 45)  # for each starting radius
RADII, STRETCH = 10.0, 1.05
SLOPE = np.array([-1, 9, -45, 0, 45, -9, 1]) / 60
BEND = np.array([2, -27, 270, -490, 270, -27, 2]) / 180
DISSIPATION = 0.3 * np.array([1, -6, 15, -20, 15, -6, 1]) / 64


def potential(e: float, phi: Any, t: Any) -> Any:
    return phi * phi * (D * (t * t - T0**2) - e * t * phi + LAM * phi * phi / 4) - RADIATION * t**4


def force(e: float, phi: Any, t: Any) -> Any:
    return phi * (2 * D * (t * t - T0**2) - 3 * e * t * phi + LAM * phi * phi)


def entropy(e: float, phi: Any, t: Any) -> Any:
    return phi * phi * (e * phi - 2 * D * t) + 4 * RADIATION * t**3


def critical_bubble(e: float, t: float) -> tuple[Any, Any, float]:
    """Its radii and its field, and the true phase."""
    mass = np.sqrt(2 * D * (t * t - T0**2))
    low, true = sorted(np.roots([LAM, -3 * e * t, mass**2]))
    radii, high = np.linspace(1e-4, 40, 8000) / mass, true
    for _ in range(45):
        centre = (low + high) / 2
        phi, slope = scipy.integrate.odeint(
            lambda y, r: (y[1], force(e, y[0].clip(-0.1 * true, true), t) - 2 * y[1] / r),
            (centre, 0.0),
            radii,
            rtol=1e-11,
            atol=1e-11 * true,
        ).T
        end = np.argmax((phi < 0) | (slope > 0))
        low, high = (low, centre) if phi[end] < 0 else (centre, high)
    return radii[:end], phi[:end], true


def speed(e: float, t_n: float, cells: int) -> float:
    radii, bubble, true = critical_bubble(e, t_n)
    start = STRETCH * np.interp(-bubble[0] / 2, -bubble, radii)
    dx = start / cells
    r = (np.arange(int(1.5 * RADII * cells)) + 0.5) * dx
    phi = scipy.interpolate.CubicSpline(radii, bubble)(np.minimum(r / STRETCH, radii[-1]))
    t = np.full(len(r), t_n)
    state = np.array([phi, 0 * r, potential(e, phi, t) + t * entropy(e, phi, t), 0 * r])

    def apply(weights: Any, row: Any, parity: int = 1) -> Any:
        padded = np.concatenate([parity * row[2::-1], row, [row[-1]] * 3])
        return np.correlate(padded, weights) / dx

    def rates(state: Any) -> Any:
        phi, rate, tau, z = state
        for _ in range(3):
            inertia, s = tau - potential(e, phi, t), entropy(e, phi, t)
            v, capacity = z / inertia, 12 * RADIATION * t * t - 2 * D * phi * phi
            t[:] += (inertia - z * v - t * s) / (t * capacity - s * v * v)
        q, slope = force(e, phi, t), apply(SLOPE, phi)
        changes = (
            rate,
            apply(BEND, phi) / dx + 2 * slope / r - q,
            q * rate - apply(SLOPE, r * r * z, -1) / r**2,
            apply(SLOPE, potential(e, phi, t)) - q * slope - apply(SLOPE, r * r * z * v) / r**2,
        )
        rows = zip(changes, state, (1, 1, 1, -1), strict=True)
        return np.array([change + apply(DISSIPATION, row, parity) for change, row, parity in rows])

    dt, places = 0.4 * dx, []
    for _ in range(int(1.35 * RADII * start / dt)):
        first = state + dt * rates(state)
        second = 0.75 * state + (first + dt * rates(first)) / 4
        state = state / 3 + 2 * (second + dt * rates(second)) / 3
        last = np.flatnonzero(state[0] > true / 2)[-1]
        places.append(r[last] + dx * (state[0, last] - true / 2) / -np.diff(state[0])[last])
    near = np.flatnonzero(np.abs(np.array(places) / start - RADII) < 0.5)
    return float(np.polyfit(dt * near, np.take(places, near), 1)[0])


def row(e: float, t_n: float) -> list[str]:
    bubble = WallVelocityPipeline().run(load_model("quartic", e=e), t_n).evolve(RADII + 1)
    ours = np.interp(RADII, bubble.radius / bubble.radius[0], bubble.velocity)
    return [f"{e}, {t_n}", *(f"{v:.4f}" for v in (ours, *(speed(e, t_n, n) for n in CELLS)))]


def main() -> None:
    header = ["e, T_n", "`evolve`", *(f"{count} cells" for count in CELLS)]
    print_table("Runaways of `quartic` at ten starting radii", header, (row(*p) for p in POINTS))


if __name__ == "__main__":
    main()
