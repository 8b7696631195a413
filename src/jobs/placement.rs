//! What it takes to count the points of some disks, from one pass over a job's sites or sets.

use std::collections::HashMap;

use mostpoints::{Centre, Problem};

use super::error::Result;
use super::question::{Question, Sizing};
use super::site_values::SiteValues;
use crate::proto::PointSet;
use crate::proto::upload_part::Part;

/// Points of the set with an index, and their distances if it has any.
pub type Members = (u32, Vec<u32>, Vec<f64>);

pub struct Placement {
    /// Has the existing disks and the limits. Its sets are empty, and end with the last existing one.
    pub problem: Problem,
    pub values: SiteValues,
    /// Of the sites that are chosen.
    pub ids: HashMap<u32, String>,
    /// Of the sets that are chosen or existing, for the caller to take.
    pub members: Vec<Members>,
    /// The smallest radius that was found, at which sets are cut.
    reach: Option<f64>,
    seen: u32,
    sets_in_problem: u32,
    is_existing: bool,
}

impl Placement {
    /// `radius` counts only if the question is for the smallest.
    pub fn new(question: &Question, centres: &[Centre], radius: Option<f64>) -> Result<Self> {
        let mut problem = question.problem.clone();
        let reach = (question.sizing == Sizing::Smallest).then(|| radius.unwrap_or(0.0));
        reach.into_iter().try_for_each(|radius| problem.set_radius(radius))?;
        Ok(Self {
            problem,
            values: SiteValues::of(question),
            ids: centres.iter().filter_map(|it| Some((it.site?, String::new()))).collect(),
            members: Vec::new(),
            reach,
            seen: 0,
            sets_in_problem: 0,
            is_existing: false,
        })
    }

    pub fn add(&mut self, part: &Part) -> Result<()> {
        match part {
            Part::Sites(batch) => {
                (self.seen..).zip(&batch.ids).for_each(|(site, id)| self.name(site, id));
                self.seen += batch.x.len() as u32;
            }
            Part::Sets(batch) => batch.sets.iter().try_for_each(|set| self.add_set(set))?,
            _ => {}
        }
        self.values.add(part, &mut self.problem)
    }

    fn add_set(&mut self, set: &PointSet) -> Result<()> {
        if !set.continues {
            self.name(self.seen, &set.id);
            (self.seen, self.is_existing) = (self.seen + 1, set.existing);
            while set.existing && self.sets_in_problem < self.seen {
                self.sets_in_problem += 1;
                self.problem.add_set(&[], self.sets_in_problem == self.seen)?;
            }
        }
        let index = self.seen - 1;
        if self.is_existing || self.ids.contains_key(&index) {
            let (points, distances) = match self.reach {
                Some(reach) => set.within(reach),
                None => (set.points.clone(), set.distances.clone()),
            };
            self.members.push((index, points, distances));
        }
        Ok(())
    }

    fn name(&mut self, site: u32, id: &str) {
        self.ids.entry(site).and_modify(|name| id.clone_into(name));
    }
}

impl PointSet {
    /// The points within reach, and their distances.
    pub(super) fn within(&self, reach: f64) -> (Vec<u32>, Vec<f64>) {
        self.points.iter().zip(&self.distances).filter(|&(_, &distance)| distance <= reach).unzip()
    }
}
