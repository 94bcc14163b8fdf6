"""The method of prns, stated plainly in NGSolve: a reference, left untuned on purpose.

Velocities of degree k with bubbles, discontinuous pressures, and convection in rotation form between BDM
reconstructions. Full Newton on the saddle-point system, UMFPACK afresh at each step, and a fixed ladder in Re with
every rung converged. Prints one JSON line and writes ngsolve.{vol,state}.
"""

import ngsolve as ng
import ngsolve_flows as flows

CHANNEL_LADDER = (5, 10, 20, 40, 70, *range(100, 1000, 25))
LADDERS = {
    "cavity": (100, 400, 1000, 1800, 2500, 3200, *range(5000, 50000, 2500)),
    "cylinder": CHANNEL_LADDER,
    "schafer-turek": (),
}
TOLERANCE = 1e-10  # on the L2 norm of Newton's step
NEAR = 1e-12


def lamb(spinning: ng.CF, carried: ng.CF, test: ng.CF) -> ng.CF:
    """(curl spinning x carried) . test"""
    slopes = ng.Grad(spinning)
    return (slopes[1, 0] - slopes[0, 1]) * (carried[0] * test[1] - carried[1] * test[0])


def boundary_speed(flow: str) -> ng.CF:
    """The x velocity on the boundary. The ends of the lid and of the inlet are at rest."""
    if flow == "cavity":
        return ng.IfPos(ng.y - (1 - NEAR), ng.IfPos(ng.x * (1 - ng.x) - NEAR, 1, 0), 0)
    uniform = ng.IfPos(ng.y * (flows.HEIGHT - ng.y) - NEAR, 1, 0)
    return ng.IfPos(ng.x - NEAR, 0, uniform if flow == "cylinder" else flows.PARABOLA)


class Plain:
    def __init__(self, flow: str, mesh: ng.Mesh, k: int) -> None:
        velocities = ng.VectorH1(mesh, order=k, orderinner=k + 1, dirichlet=flows.HELD)
        self.space, bdm = velocities * ng.L2(mesh, order=k - 1), ng.HDiv(mesh, order=k)
        self.state, self.step = ng.GridFunction(self.space), ng.GridFunction(self.space)
        self.u, self.reconstruction, self.nu = self.state.components[0], ng.GridFunction(bdm), ng.Parameter(1)
        self.u.Set(ng.CF((boundary_speed(flow), 0)), ng.BND, dual=True)
        self.free = ng.BitArray(self.space.FreeDofs())

        (u, p), (v, q) = self.space.TnT()
        w, w_bdm, u_bdm, v_bdm = self.u, self.reconstruction, ng.Interpolate(u, bdm), ng.Interpolate(v, bdm)
        stokes = (self.nu * ng.InnerProduct(ng.Grad(u), ng.Grad(v)) - p * ng.div(v) - q * ng.div(u)) * ng.dx
        convection = lamb(w, w_bdm, v_bdm) * ng.dx(bonus_intorder=k)
        derivative = (lamb(w, u_bdm, v_bdm) + lamb(u, w_bdm, v_bdm)) * ng.dx(bonus_intorder=k - 2)
        if flow == "cavity":
            self.free[velocities.ndof] = False  # fixes the pressure's constant
        else:  # p is the Bernoulli pressure, and the outflow condition is on the kinematic one
            outward, outlet = v * ng.specialcf.normal(2), ng.ds("outlet", bonus_intorder=2 * k)
            convection += w * w / 2 * outward * outlet
            derivative += w * u * outward * outlet
        self.stokes, self.jacobian = ng.BilinearForm(self.space), ng.BilinearForm(self.space)
        self.convection = ng.LinearForm(self.space)
        self.stokes += stokes
        self.jacobian += stokes + derivative
        self.convection += convection

    def residual(self) -> ng.BaseVector:
        self.reconstruction.Set(self.u, dual=True)
        residual = self.state.vec.CreateVector()
        self.stokes.Apply(self.state.vec, residual)
        residual += self.convection.Assemble().vec
        return residual

    def correct(self, matrix: ng.BaseMatrix, residual: ng.BaseVector) -> float:
        """Take one step, and return its L2 norm."""
        self.step.vec.data = matrix.Inverse(self.free, inverse="umfpack") * residual
        self.state.vec.data -= self.step.vec
        return ng.Integrate(sum(part * part for part in self.step.components), self.space.mesh) ** 0.5

    def start_from_stokes(self, nu: float) -> None:
        self.nu.Set(nu)
        matrix = self.stokes.Assemble().mat
        self.correct(matrix, (matrix * self.state.vec).Evaluate())

    def converge(self, nu: float) -> int:
        """Returns the number of Newton steps."""
        self.nu.Set(nu)
        for steps in range(1, 21):
            residual = self.residual()  # first, since it renews the reconstruction
            if self.correct(self.jacobian.Assemble().mat, residual) < TOLERANCE:
                return steps
        raise SystemExit(f"Newton's method did not converge at viscosity {nu:g}.")

    def force(self) -> list[float]:
        residual, test, force = self.residual(), ng.GridFunction(self.space), []
        for axis in ((1, 0), (0, 1)):
            test.components[0].Set(ng.CF(axis), definedon=self.space.mesh.Boundaries("cylinder"))
            force.append(-ng.InnerProduct(residual, test.vec))
        return force


def main() -> None:
    options = flows.read_options(__doc__, list(LADDERS))
    flow, target = options.flow, options.re
    viscosities = [flows.viscosity(flow, re) for re in (*(rung for rung in LADDERS[flow] if rung < target), target)]
    ng.SetNumThreads(1)
    with ng.TaskManager():
        system = Plain(flow, flows.make_mesh(options), options.k)
        system.start_from_stokes(viscosities[0])
        steps = sum(map(system.converge, viscosities))
        if flow == "cavity":
            quantities = flows.primary_vortex(system.u, max(5, options.k + 1))
        else:
            quantities = flows.force_coefficients(flow, system.force())
    flows.finish(system.state, re=target, newton_steps=steps, **quantities)


if __name__ == "__main__":
    main()
