//! EPSG's, Esri's and GDAL's names for methods and parameters, as PROJ's terms.

use std::collections::BTreeMap;

use super::description::{Fault, Projection};
use super::registry::key;
use crate::read::error::quote;
use crate::read::names::is_among;

const METHODS: [(&str, &str); 31] = [
    ("tmerc", "transversemercator transversemercator3d transversemercatorcomplex gausskruger"),
    ("tmerc +axis=wsu", "transversemercatorsouthorientated"),
    (
        "lcc",
        "lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp \
         lambertconformalconic2spbelgium lambertconicconformal1sp lambertconicconformal1spvariantb \
         lambertconicconformal2sp lambertconicconformal2spbelgium lambertconicconformal2spmichigan",
    ),
    ("aea", "albers albersconicequalarea albersequalarea"),
    ("eqdc", "equidistantconic"),
    ("merc", "mercator mercator1sp mercator2sp mercatorvarianta mercatorvariantb"),
    ("webmerc", "popularvisualisationpseudomercator mercatorauxiliarysphere"),
    ("laea", "lambertazimuthalequalarea"),
    ("laea +R_A", "lambertazimuthalequalareaspherical"),
    ("cea", "cylindricalequalarea lambertcylindricalequalarea behrmann"),
    ("cea +R_A", "lambertcylindricalequalareaspherical"),
    (
        "eqc",
        "equirectangular platecarree equidistantcylindrical equidistantcylindricalspherical \
         equidistantcylindricalellipsoidal",
    ),
    (
        "stere",
        "stereographic polarstereographic polarstereographicvarianta polarstereographicvariantb \
         stereographicnorthpole stereographicsouthpole",
    ),
    ("sterea", "obliquestereographic doublestereographic"),
    (
        "omerc +no_uoff",
        "hotineobliquemercator hotineobliquemercatorvarianta \
         hotineobliquemercatorazimuthnaturalorigin rectifiedskeworthomorphicnaturalorigin",
    ),
    (
        "omerc",
        "obliquemercator hotineobliquemercatorvariantb hotineobliquemercatorazimuthcenter \
         rectifiedskeworthomorphiccenter",
    ),
    ("somerc", "swissobliquecylindrical swissobliquemercator"),
    ("krovak", "krovak krovaknorthorientated krovakmodified krovakmodifiednorthorientated"),
    ("col_urban", "colombiaurban igacplanocartesiano"),
    ("cass", "cassini cassinisoldner"),
    ("cass +hyperbolic", "hyperboliccassinisoldner"),
    ("poly", "polyconic americanpolyconic"),
    ("aeqd", "azimuthalequidistant modifiedazimuthalequidistant guamprojection"),
    ("ortho", "orthographic localorthographic local"),
    ("ortho +f=0", "orthographicspherical"),
    ("gnom", "gnomonic"),
    ("moll", "mollweide"),
    ("sinu", "sinusoidal"),
    ("robin", "robinson"),
    ("eqearth", "equalearth"),
    ("mill +R_A", "millercylindrical"),
];

#[derive(Clone, Copy)]
pub enum Quantity {
    Angle,
    Length,
    Ratio,
}

const PARAMETERS: [(&str, Quantity, &str); 14] = [
    (
        "lat_0",
        Quantity::Angle,
        "latitudeoforigin latitudeofnaturalorigin latitudeofcenter latitudeofprojectioncentre \
         centralparallel",
    ),
    (FALSE_LATITUDE, Quantity::Angle, "latitudeoffalseorigin"),
    (
        "lon_0",
        Quantity::Angle,
        "centralmeridian longitudeoforigin longitudeofnaturalorigin longitudeoffalseorigin \
         longitudeofcenter longitudeofprojectioncentre",
    ),
    (
        "lat_1",
        Quantity::Angle,
        "standardparallel1 latitudeof1ststandardparallel latitudeofstandardparallel",
    ),
    ("lat_2", Quantity::Angle, "standardparallel2 latitudeof2ndstandardparallel"),
    (
        "alpha",
        Quantity::Angle,
        "azimuth azimuthofinitialline azimuthatprojectioncentre colatitudeofconeaxis",
    ),
    ("gamma", Quantity::Angle, "rectifiedgridangle anglefromrectifiedtoskewgrid xyplanerotation"),
    (
        "k_0",
        Quantity::Ratio,
        "scalefactor scalefactoratnaturalorigin scalefactoroninitialline ellipsoidscalingfactor \
         scalefactoratprojectioncentre scalefactoronpseudostandardparallel",
    ),
    ("x_0", Quantity::Length, "falseeasting eastingatfalseorigin eastingatprojectioncentre"),
    ("y_0", Quantity::Length, "falsenorthing northingatfalseorigin northingatprojectioncentre"),
    ("h_0", Quantity::Length, "projectionplaneoriginheight height"),
    // Only Krovak has these three.
    ("lat_ts", Quantity::Angle, "pseudostandardparallel1 latitudeofpseudostandardparallel"),
    ("x_scale", Quantity::Ratio, "xscale"),
    ("y_scale", Quantity::Ratio, "yscale"),
];
const FALSE_LATITUDE: &str = "lat_f";

fn parameter(name: &str) -> Option<(&'static str, Quantity)> {
    let key = key(name);
    let (term, quantity, _) = PARAMETERS.iter().find(|(.., names)| is_among(&key, names))?;
    Some((term, *quantity))
}

pub fn quantity(name: &str) -> Quantity {
    parameter(name).map_or(Quantity::Ratio, |(_, quantity)| quantity)
}

/// The projection as a PROJ string.
pub fn terms(projection: &Projection) -> Result<String, Fault> {
    let mut method = key(&projection.method);
    // Esri's is on a sphere, and GDAL's of the same name is not.
    let is_esri = projection.parameters.iter().any(|(name, _)| name == "Longitude_Of_Center");
    if method == "orthographic" && is_esri {
        method += "spherical";
    }
    let Some(&(head, _)) = METHODS.iter().find(|(_, names)| is_among(&method, names)) else {
        return Err(unknown(&projection.method));
    };
    let mut values = BTreeMap::new();
    for (name, value) in &projection.parameters {
        match parameter(name) {
            Some((term, _)) => drop(values.insert(term, *value)),
            // The corrections of the modified Krovak come to less than a metre.
            None if *value == 0.0 || method.starts_with("krovakmodified") => {}
            None => return Err(format!("its parameter {} is unknown", quote(name))),
        }
    }
    let head = adapt(head, &method, &mut values)?;
    // A degree's factor has 15 digits, which must not push a pole past 90.
    let terms = values.iter().map(|(term, value)| format!(" +{term}={}", rounded(*value)));
    Ok(format!("+proj={head}{}", terms.collect::<String>()))
}

pub fn unknown(method: &str) -> Fault {
    format!("the projection {} is not implemented", quote(method))
}

pub fn rounded(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}

type Values = BTreeMap<&'static str, f64>;

/// Gives each parameter the meaning that it has in this method.
fn adapt(head: &'static str, method: &str, values: &mut Values) -> Result<&'static str, Fault> {
    let rename =
        |values: &mut Values, from: &str, to| values.remove(from).map(|v| values.insert(to, v));
    let is = |values: &Values, term, value: f64| {
        values.get(term).is_some_and(|own| rounded(*own) == value)
    };
    if head == "lcc" {
        let parallel = values.get("lat_0").copied().unwrap_or_default();
        values.entry("lat_1").or_insert(parallel);
    }
    rename(values, FALSE_LATITUDE, "lat_0");
    match head.split(' ').next().unwrap_or(head) {
        // Esri turns the axes round by a negative scale.
        "tmerc" if values.get("k_0").is_some_and(|&scale| scale < 0.0) => {
            for term in ["k_0", "x_0", "y_0"] {
                values.entry(term).and_modify(|value| *value = -*value);
            }
            return Ok("tmerc +axis=wsu");
        }
        "merc" | "cea" | "eqc" => {
            rename(values, "lat_1", "lat_ts");
            if method == "behrmann" {
                values.insert("lat_ts", 30.0);
            } else if head == "merc" && !is(values, "lat_0", 0.0) {
                rename(values, "lat_0", "lat_ts");
            }
        }
        "stere" if method != "stereographic" => {
            let latitude = values.remove("lat_1").or(values.remove("lat_0")).unwrap_or(90.0);
            values.extend([("lat_0", 90f64.copysign(latitude)), ("lat_ts", latitude)]);
        }
        "omerc" => {
            let is_upright = is(values, "gamma", 90.0) || !values.contains_key("gamma");
            if is(values, "alpha", 90.0) && is_upright {
                return Ok("somerc");
            }
            rename(values, "lon_0", "lonc");
        }
        "krovak" => match ["x_scale", "y_scale", "gamma"].map(|term| values.remove(term)) {
            [None, None, None] | [Some(-1.0), Some(1.0), Some(89.9..90.1)] => {}
            [Some(1.0), Some(1.0), Some(0.0)] => return Ok("krovak +axis=swu"),
            _ => return Err("its axes are turned in an unknown way".into()),
        },
        _ => {}
    }
    Ok(head)
}
