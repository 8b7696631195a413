//! The kinds of number that sites may have, and how their columns are asked for.

/// A number that each site or existing disk may have for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// What it costs.
    Cost,
    /// How far it reaches.
    Radius,
    /// The most weight that it serves.
    Capacity,
}

impl Limit {
    /// In the order of the variants.
    pub const ALL: [Self; 3] = [Self::Cost, Self::Radius, Self::Capacity];

    /// Also the last word of its flags.
    pub fn noun(self) -> &'static str {
        ["cost", "radius", "capacity"][self as usize]
    }

    pub fn plural(self) -> &'static str {
        ["costs", "radii", "capacities"][self as usize]
    }
}

/// The column of a [`Limit`].
#[derive(Clone, Debug)]
pub enum AskedColumn {
    /// By the file's own flag.
    Named(String),
    /// Nothing else gives the existing disks a value, so their file may have the sites' column.
    AsForSites(String),
}

impl AskedColumn {
    pub fn name(&self) -> &str {
        let (Self::Named(name) | Self::AsForSites(name)) = self;
        name
    }
}
