"""The cavity and Schäfer-Turek by NGSolve's divergence-free H(div)-HDG method, with upwinding.

Only the divergence-free basis functions and one pressure a cell are kept, and all but the facet unknowns are
condensed. UMFPACK analyses the pattern once. The climb (common.py) has few rungs, passes them roughly, predicts by a
secant, and reuses the matrix and its factors near the answer. Prints one JSON line and writes ngsolve.{vol,state}.
"""

import ngsolve as ng
import ngsolve_flows as flows
import numpy as np
from common import climb

NORMAL = ng.specialcf.normal(2)


def slip(inner: ng.CF, facet: ng.CF) -> ng.CF:
    """The tangential jump from a cell to its facet."""
    gap = facet - inner
    return gap - (gap * NORMAL) * NORMAL


class Hybrid:
    def __init__(self, flow: str, mesh: ng.Mesh, k: int) -> None:
        inner = ng.HDiv(mesh, order=k, hodivfree=True, dirichlet=flows.HELD)
        facets = ng.TangentialFacetFESpace(mesh, order=k, dirichlet=flows.HELD)
        self.space = inner * facets * ng.L2(mesh, order=0, lowest_order_wb=False)
        self.flow, self.nu, self.inverse = flow, ng.Parameter(1), None
        self.state = self.moving("top", (1, 0)) if flow == "cavity" else self.moving("inlet", (flows.PARABOLA, 0))
        self.unknowns, self.step = self.state.vec.FV().NumPy(), self.state.vec.CreateVector()
        self.velocity = slice(inner.ndof, inner.ndof + facets.ndof)  # the facet unknowns are scaled like velocities
        self.write_forms(k)

    def moving(self, boundary: str, velocity: tuple) -> ng.GridFunction:
        function = ng.GridFunction(self.space)
        for part in function.components[:2]:
            part.Set(ng.CF(velocity), definedon=self.space.mesh.Boundaries(boundary))
        return function

    def write_forms(self, k: int) -> None:
        (u, u_facet, p), (v, v_facet, q) = self.space.TnT()
        w, w_facet, _ = self.state.components
        du, dv, slip_u, slip_v = ng.Grad(u), ng.Grad(v), slip(u, u_facet), slip(v, v_facet)
        cells, rims = ng.dx(bonus_intorder=k - 1), ng.dx(element_boundary=True, bonus_intorder=k)
        penalty = 2 * k * (k + 1) / ng.specialcf.mesh_size
        coupling = self.nu * (du * NORMAL * slip_v + dv * NORMAL * slip_u + penalty * slip_u * slip_v)
        stokes = (self.nu * ng.InnerProduct(du, dv) - p * ng.div(v) - q * ng.div(u)) * ng.dx
        stokes += coupling * ng.dx(element_boundary=True)
        upwind = ng.IfPos(w * NORMAL, v_facet, v)
        convection = du * u * v * cells + u * NORMAL * slip_u * upwind * rims
        derivative = (du * w + ng.Grad(w) * u) * v * cells
        derivative += (w * NORMAL * slip_u + u * NORMAL * slip(w, w_facet)) * upwind * rims
        self.equations = ng.BilinearForm(self.space, nonassemble=True)
        self.equations += (stokes + convection).Compile()
        # The small pressure term lets the pressure be condensed. It is not in the residual, so the answer is unchanged.
        self.jacobian = ng.BilinearForm(self.space, condense=True)
        self.jacobian += (stokes + derivative - 1e-7 * p * q * ng.dx).Compile()

    def set_re(self, re: float) -> None:
        self.nu.Set(flows.viscosity(self.flow, re))

    def residual(self) -> ng.BaseVector:
        residual = self.step.CreateVector()
        self.equations.Apply(self.state.vec, residual)
        return residual

    def factorise(self) -> None:
        self.jacobian.Assemble()
        if self.inverse is None:
            self.inverse = self.jacobian.mat.Inverse(self.space.FreeDofs(coupling=True), inverse="umfpack")
        else:
            self.inverse.Update()

    def correction(self) -> np.ndarray:
        load, condensed = self.residual(), self.jacobian
        load.data += condensed.harmonic_extension_trans * load
        self.step.data = self.inverse * load
        self.step.data += condensed.harmonic_extension * self.step
        self.step.data += condensed.inner_solve * load
        return self.step.FV().NumPy()

    def force(self) -> list[float]:
        residual = self.residual()
        return [-ng.InnerProduct(residual, self.moving("cylinder", axis).vec) for axis in ((1, 0), (0, 1))]


def main() -> None:
    options = flows.read_options(__doc__, ["cavity", "schafer-turek"])
    ng.SetNumThreads(1)
    ng.SetHeapSize(10**8)
    system = Hybrid(options.flow, flows.make_mesh(options), options.k)
    factorisations = climb(system, options.re)
    if options.flow == "cavity":
        quantities = flows.primary_vortex(system.state.components[0], options.k + 1)
    else:
        quantities = flows.force_coefficients(options.flow, system.force())
    flows.finish(system.state, re=options.re, factorisations=factorisations, **quantities)


if __name__ == "__main__":
    main()
