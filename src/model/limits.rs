//! What a plan has beside a count of disks: costs, radii and capacities of their own, and spacing.

/// A number for each site or set, or for each existing disk. Not part of the API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Attribute {
    SiteCost,
    SiteRadius,
    SiteCapacity,
    ExistingRadius,
    ExistingCapacity,
}

impl Attribute {
    /// In the order of the variants.
    pub const ALL: [Self; 5] = [
        Self::SiteCost,
        Self::SiteRadius,
        Self::SiteCapacity,
        Self::ExistingRadius,
        Self::ExistingCapacity,
    ];

    /// As the API names it.
    pub fn field(self) -> &'static str {
        match self {
            Self::SiteCost => "sites.costs",
            Self::SiteRadius => "sites.radii",
            Self::SiteCapacity => "sites.capacities",
            Self::ExistingRadius => "existing.radii",
            Self::ExistingCapacity => "existing.capacities",
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::SiteCost => "cost",
            Self::SiteRadius | Self::ExistingRadius => "radius",
            Self::SiteCapacity | Self::ExistingCapacity => "capacity",
        }
    }

    pub(crate) fn is_of_existing(self) -> bool {
        matches!(self, Self::ExistingRadius | Self::ExistingCapacity)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// By attribute. Each is empty, or has a value for every site or existing disk.
    pub columns: [Vec<f64>; Attribute::ALL.len()],
    /// Of each disk that has none of its own.
    pub capacity: Option<f64>,
    pub min_spacing: Option<f64>,
}

impl Limits {
    pub fn column(&self, attribute: Attribute) -> &[f64] {
        &self.columns[attribute as usize]
    }

    pub fn has(&self, attribute: Attribute) -> bool {
        !self.column(attribute).is_empty()
    }

    /// The value of a site or an existing disk. A free disk has no index.
    pub fn value(&self, attribute: Attribute, index: Option<u32>) -> Option<f64> {
        self.column(attribute).get(index? as usize).copied()
    }

    pub fn capacity_of(&self, attribute: Attribute, index: Option<u32>) -> Option<f64> {
        self.value(attribute, index).or(self.capacity)
    }

    pub fn capacities(&self) -> impl Iterator<Item = f64> + Clone {
        let own = [Attribute::SiteCapacity, Attribute::ExistingCapacity].map(|it| self.column(it));
        own.into_iter().flatten().copied().chain(self.capacity)
    }

    pub fn has_capacity(&self) -> bool {
        self.capacities().next().is_some()
    }

    pub fn has_radii(&self) -> bool {
        self.has(Attribute::SiteRadius) || self.has(Attribute::ExistingRadius)
    }

    pub fn bytes(&self) -> usize {
        self.columns.iter().map(|column| size_of_val(&column[..])).sum()
    }
}
