//! EPSG's and Esri's systems and datums, from the tables that `generate.py` writes.

const SYSTEMS: &str = include_str!("systems.tsv");
const DATUMS: &str = include_str!("datums.tsv");

/// In degrees. The table rounds origins to a thousandth.
const SAME_ORIGIN: f64 = 1e-3;
/// In metres. Programs round an ellipsoid's axes, or convert them from feet.
const SAME_AXIS: f64 = 2.0;

/// Codes whose methods proj4rs lacks, but which users rely on, each with the code that stands in.
const STAND_INS: [(u32, u32); 2] = [(3752, 3994), (22_700, 22_770)];

pub struct Entry {
    pub authority: &'static str,
    /// A PROJ string without the datum.
    pub projection: &'static str,
    pub datum: Datum,
}

#[derive(Clone, Copy)]
pub struct Datum {
    pub ellipsoid: Ellipsoid,
    names: &'static str,
    shifts: &'static str,
}

#[derive(Clone, Copy)]
pub struct Ellipsoid {
    pub axis: f64,
    /// 0 for a sphere.
    pub inverse_flattening: f64,
}

pub struct Shift {
    /// The value of `+towgs84`.
    pub parameters: &'static str,
    /// How many metres PROJ's own choice may be from it, if that matters.
    pub error: Option<u32>,
}

/// A name without what differs between EPSG's, Esri's and GDAL's spellings.
pub fn key(name: &str) -> String {
    let letters = name.strip_prefix("D_").unwrap_or(name).chars();
    let key: String = letters.filter(char::is_ascii_alphanumeric).collect();
    key.to_ascii_lowercase().trim_end_matches("ensemble").into()
}

/// A code needs no authority, and files often give the wrong one.
pub fn system(code: u32) -> Option<Entry> {
    let code = STAND_INS.iter().find(|pair| pair.0 == code).map_or(code, |pair| pair.1);
    let (before, after) = SYSTEMS.split_once(&format!(" {code}:"))?;
    let mut fields = before.rsplit('\n').next()?.split('\t');
    let datum = after.split([' ', '\n']).next()?;
    let line = DATUMS.split_once(&format!("\n{datum}\t"))?.1.lines().next()?;
    let datum = Datum::parse(line)?;
    Some(Entry { authority: fields.next()?, projection: fields.next()?, datum })
}

/// The datum of this name, or of the geographic system of this name, on this ellipsoid.
pub fn datum(name: &str, ellipsoid: Ellipsoid) -> Option<Datum> {
    let key = key(name);
    let lines = DATUMS.lines().filter(|line| line.contains(&key));
    lines
        .filter_map(|line| Datum::parse(line.split_once('\t')?.1))
        .find(|datum| datum.names.split(' ').any(|own| own == key) && datum.is_on(ellipsoid))
}

impl Datum {
    fn parse(line: &'static str) -> Option<Self> {
        let mut fields = line.splitn(4, '\t');
        let mut number = || fields.next()?.parse().ok();
        let ellipsoid = Ellipsoid { axis: number()?, inverse_flattening: number()? };
        Some(Self { ellipsoid, names: fields.next()?, shifts: fields.next().unwrap_or_default() })
    }

    pub fn is_on(&self, ellipsoid: Ellipsoid) -> bool {
        (self.ellipsoid.axis - ellipsoid.axis).abs() < SAME_AXIS
            && (self.ellipsoid.minor() - ellipsoid.minor()).abs() < SAME_AXIS
    }

    /// Old datums have a shift for each region, and a projection's origin tells its region.
    pub fn shift(&self, origin: Option<[f64; 2]>) -> Option<Shift> {
        let is_origin = |listed: &str| {
            let parts = listed.split(',').filter_map(|part| part.parse::<f64>().ok());
            origin.is_some_and(|origin| parts.zip(origin).all(|(a, b)| (a - b).abs() < SAME_ORIGIN))
        };
        let mut shifts = self.shifts.split('\t');
        let general = shifts.next()?;
        let regional = shifts.find(|shift| shift.split(' ').skip(2).any(is_origin));
        let mut words = regional.unwrap_or(general).split(' ');
        let (parameters, error) = (words.next()?, words.next()?.parse().ok()?);
        Some(Shift { parameters, error: (error > 0).then_some(error) })
    }
}

impl Ellipsoid {
    pub fn from_axes(axis: f64, minor: f64) -> Self {
        Self { axis, inverse_flattening: if minor < axis { axis / (axis - minor) } else { 0.0 } }
    }

    /// Whether it is that of WGS 84, or GRS 80, which differs by a tenth of a millimetre.
    pub fn is_modern(self) -> bool {
        (self.axis - 6_378_137.0).abs() < 1.0 && (self.inverse_flattening - 298.257).abs() < 1e-3
    }

    /// With `+b`, which a projection's `+f=0` overrides, as it would not `+rf`.
    pub fn terms(self) -> String {
        format!("+a={} +b={}", self.axis, self.minor())
    }

    fn minor(self) -> f64 {
        match self.inverse_flattening {
            0.0 => self.axis,
            inverse => (1e6 * (self.axis - self.axis / inverse)).round() / 1e6,
        }
    }
}
