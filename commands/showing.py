"""The command `medianlattice show`, which lists and draws the aliasing in a small case."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from . import console
from . import options as o
from .given_vectors import read_given, refuse_overwriting, refuse_seed

if TYPE_CHECKING:
    from ..verify.certificates.small_case import SmallCase


def _stated_in(file: Path) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Read the certificate `file`, and return (the arguments of its lattices, its worst function).

    The arguments are "space", "N", "z", "radius" and "tau", for `chosen_lattices`. The function is
    the field `worst_function`, which describes a function with a large error, or None if the format
    has no such field. No stated fact is confirmed. Raise InputError unless the file is a
    well-formed certificate of error bounds.
    """
    from ..fast.certificate_format import MAX_BYTES
    from ..fast.files import read_bytes
    from ..reference import InputError, Space
    from ..verify.certificates import checker

    try:
        document = checker.read(read_bytes(file, MAX_BYTES))
        if document["kind"] != "bounds":
            raise InputError(
                f"{file} holds a counterexample, and show takes a certificate of bounds: "
                "make one with medianlattice certify"
            )
        fields = checker.read_bounds(document)
    except checker.Refused as error:
        raise InputError(f"refused {file}: {error}") from None
    arguments = {name: fields[name] for name in ("N", "z", "radius")}
    arguments["space"] = Space(fields["alpha"], fields["gamma"])
    arguments["tau"] = fields["default_radius"]["tau"] if fields["default_radius"] else 1
    return arguments, fields.get("worst_function")


def _report(case: "SmallCase", output: Path | None, as_json: bool) -> tuple[Any, str]:
    """Return (JSON document, text) for `case`, and save its picture to `output` if that is given.

    If `as_json`, only the document is computed, and the text is a placeholder. Otherwise the
    document is None.
    """
    from .reports.case_picture import save_case
    from .reports.case_table import case_json, case_text

    document, text = (case_json(case), "") if as_json else (None, case_text(case))
    if output:
        save_case(case, output)
        text += f"\n\nThe picture is in {output}."
    return document, text


def show(
    certificate: Annotated[
        Path | None,
        Argument(metavar="[CERTIFICATE]", help="Use the space, lattices and radius of this file."),
    ] = None,
    alpha: Annotated[str | None, o.ALPHA] = None,
    gamma: Annotated[str | None, o.GAMMA] = None,
    N: o.Modulus = None,
    R: o.Repetitions = None,
    seed: o.Seed = None,
    z: Annotated[list[str] | None, o.VECTORS] = None,
    dim: o.Dim = None,
    layout: o.Layout = "auto",
    tau: o.Tau = None,
    radius: o.CertifiedRadius = None,
    output: Annotated[
        Path | None, Option("-o", "--output", help="Also draw a picture: .png, .svg or .pdf.")
    ] = None,
    as_json: o.Json = False,
) -> int:
    """Show which frequencies alias on which lattice, how likely that was, and the worst function.

    The worst function is the function of norm 1 with the largest L₂ error that was found.

    Give a certificate, or the options with which certify would make one. If some frequencies alias
    on most of the lattices, no certificate exists. Such lattices are shown too, with those
    frequencies marked.
    """
    from ..reference import InputError, inputs
    from ..verify.certificates.produce import chosen_lattices
    from ..verify.certificates.small_case import SmallCase
    from .reports.plot import check_plot

    if output:
        check_plot(output)
    stated_function, heading = None, ""
    if certificate:
        if any(given is not None for given in (alpha, gamma, dim, N, R, seed, z, tau, radius)):
            raise InputError(
                "a certificate fixes the space, the lattices and the radius: drop --alpha, "
                "--gamma, --dim, --N, --R, --seed, --z, --tau and --radius"
            )
        refuse_overwriting(output, [str(certificate)], "the certificate", "the picture")
        arguments, stated_function = _stated_in(certificate)
    elif alpha is None or gamma is None or (N is None and not z):
        raise InputError("give a certificate, or else --alpha, --gamma and either --N or --z")
    else:
        arguments = {"N": N, "R": R, "rng": seed or 0} | o.radius_options(tau, radius)
        if z:
            refuse_seed(seed)
            refuse_overwriting(output, z, "the vectors", "the picture")
            given = read_given(z, N, dim, gamma, layout, as_json)
            arguments |= {"N": given.N, "z": given.vectors}
            dim, heading = given.d, console.aligned({"read": given.as_read()["read"]}) + "\n\n"
        arguments["space"] = o.space_from(alpha, gamma, dim)
    with console.progress("searching for the worst function") as advance:
        lattices, _ = chosen_lattices(**arguments, progress=advance)
        case = SmallCase(lattices, inputs.tuning(arguments["tau"]), stated_function, advance)
        document, text = _report(case, output, as_json)
    console.show(as_json, document, heading + text)
    return 0
