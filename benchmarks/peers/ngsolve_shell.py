"""NGSolve: linear Koiter shell, hybridised Hellan-Herrmann-Johnson, Regge membrane strains.

``unknowns`` counts the free freedoms left after static condensation;
``unknowns_uncondensed`` adds the element-interior displacements and the moments.
"""

import ngsolve as ng
from ngsolve.meshes import MakeStructuredSurfaceMesh

from .common import Stopwatch, record
from .problems import CLAMP, PROBLEMS, SYM_X, SYM_Y, SYM_Z

ng.SetNumThreads(1)
ng.SetHeapSize(50_000_000)

_SIDES = {"s0": "left", "s1": "right", "t0": "bottom", "t1": "top"}


def _curved_mesh(spec, lines, order, quads):
    ns, nt = (len(own) - 1 for own in lines)

    def graded(s, t, z):
        return lines[0][round(s * ns)], lines[1][round(t * nt)], z

    mesh = MakeStructuredSurfaceMesh(quads=quads, nx=ns, ny=nt, mapping=graded)
    lift = ng.GridFunction(ng.VectorH1(mesh, order=order))
    offset = ng.CF(spec.surface(ng.x, ng.y, ng)) - ng.CF((ng.x, ng.y, 0))
    lift.Set(offset, definedon=mesh.Boundaries(".*"), dual=True)
    mesh.SetDeformation(lift)
    return mesh


def run(problem: str, n: int, power: float = 1, order: int = 4, quads: bool = True) -> dict:
    spec = PROBLEMS[problem]
    h, young, nu = spec.thickness, spec.young, spec.poisson

    def sides(test):
        return "|".join(_SIDES[name] for name, fixed in spec.edges.items() if test(fixed))

    with Stopwatch() as clock:
        ns, nt = spec.cells(n)
        mesh = _curved_mesh(spec, spec.lines(n, power), order, quads)
        held = {f"dirichlet{c}_bbnd": sides(lambda f, k=k: k in f) for k, c in enumerate("xyz")}
        motions = ng.VectorH1(mesh, order=order, **held)
        moments = ng.HDivDivSurface(mesh, order=order - 1, discontinuous=True)
        slopes = ng.NormalFacetSurface(
            mesh, order=order - 1, dirichlet_bbnd=sides(lambda f: f in (CLAMP, SYM_X, SYM_Y, SYM_Z))
        )
        regge = ng.HCurlCurl(mesh, order=order - 1, discontinuous=True)
        space = motions * moments * slopes

        def freedom(corner, axis):
            return axis * (motions.ndof // 3) + corner[1] * nt * (ns + 1) + corner[0] * ns

        normal = ng.specialcf.normal(3)
        conormal = ng.Cross(normal, ng.specialcf.tangential(3))
        tangent_plane = ng.Id(3) - ng.OuterProduct(normal, normal)

        def fields(u, moment, slope):
            gradient, moment = ng.Grad(u).Trace(), moment.Trace()
            stretch = ng.Interpolate(ng.Sym(tangent_plane * gradient), regge)
            bend = (u.Operator("hesseboundary").trans * normal).Reshape((3, 3))
            kink = (gradient.trans * normal - slope.Trace()) * conormal
            return stretch, bend, kink, moment, (moment * conormal) * conormal

        (e, b, k, m, mn), (de, db, dk, dm, dmn) = (fields(*f) for f in space.TnT())
        dot, tr = ng.InnerProduct, ng.Trace
        form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True, condense=True)
        membrane = young * h / (1 - nu**2) * dot((1 - nu) * e + nu * tr(e) * tangent_plane, de)
        compliance = 12 / (young * h**3) * dot((1 + nu) * m - nu * tr(m) * tangent_plane, dm)
        form += membrane.Compile() * ng.ds
        form += (dot(m, db) + dot(dm, b) - compliance).Compile() * ng.ds
        form += (-mn * dk - dmn * k).Compile() * ng.ds(element_boundary=True)
        form.Assemble()

        load = ng.LinearForm(space)
        if spec.weight:
            load += -spec.weight * space.TestFunction()[0][2] * ng.ds
        f = load.Assemble().vec
        for corner, axis, force in spec.forces:
            f[freedom(corner, axis)] += force
        free = ng.BitArray(space.FreeDofs(coupling=True))
        for corner, axis in spec.pins:
            free.Clear(freedom(corner, axis))

        rhs = (f + form.harmonic_extension_trans * f).Evaluate()
        u = (form.mat.Inverse(free, inverse="sparsecholesky") * rhs).Evaluate()
        u += (form.harmonic_extension * u).Evaluate()
        u += form.inner_solve * f
    return record(
        spec,
        clock,
        free.NumSet(),
        u[freedom(*spec.probe[:2])],
        ng.InnerProduct(f, u) / 2,
        unknowns_uncondensed=space.FreeDofs().NumSet() - len(spec.pins),
    )
