//! Says what is in doubt about a coordinate system, and by how much.

use super::conversion::{Conversion, term};
use super::definition::{Definition, Doubt};

/// How far the equidistant cylindrical projections of the sphere and the ellipsoid may differ.
const EQC_METRES: u32 = 60_000;

pub fn of(definition: &Definition, conversion: &Conversion) -> Vec<String> {
    let Definition { label, proj, doubt, .. } = definition;
    let doubt = doubt.iter().map(|doubt| match doubt {
        Doubt::UnknownShift => format!(
            "the shift from the datum of {label} to WGS 84 is unknown, so longitudes and \
             latitudes may be off by some hundred metres; distances are not affected"
        ),
        Doubt::RoughShift(metres) => format!(
            "the shift from the datum of {label} to WGS 84 differs by region, so longitudes \
             and latitudes may be off by up to {metres} m; distances are not affected"
        ),
        Doubt::WrongCode(code) => format!(
            "{label} carries the code {code}, but is defined otherwise; the definition was used"
        ),
    });
    let is_ambiguous =
        term(proj, "proj") == Some("eqc") && conversion.ellipsoid().inverse_flattening != 0.0;
    let ambiguity = is_ambiguous.then(|| {
        format!(
            "{label} was read with the sphere's formulas, as PROJ did before 9.8; if it was \
             made with the ellipsoid's, places are off by up to {EQC_METRES} m"
        )
    });
    doubt.chain(ambiguity).collect()
}
