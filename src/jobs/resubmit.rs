//! Asks again of an earlier job's input.
//!
//! The input is copied by way of an upload, so that it meets every check and limit again, and so
//! that neither job needs the other. What the earlier job has found is copied as far as it holds.

use std::pin::pin;
use std::sync::Arc;

use async_stream::try_stream;
use futures_util::TryStreamExt;

use super::centres::{CentreWriter, Centres};
use super::error::{JobError, Result};
use super::question::Question;
use super::queue::Jobs;
use super::reports::{Difference, Reports};
use super::store::HeadStart;
use super::upload::Accepted;
use crate::proto::problem::Shape;
use crate::proto::upload_part::Part;
use crate::proto::{
    Iteration, Job, JobSpec, Phase, PointSet, Problem, Progress, Space, UploadPart,
};

impl Jobs {
    pub async fn resubmit(
        self: &Arc<Self>,
        owner: &str,
        id: &str,
        mut spec: JobSpec,
    ) -> Result<Accepted> {
        let earlier = self.stored(owner, id).await?;
        let before = earlier.problem();
        let asked = spec.problem.get_or_insert_with(|| before.clone()).clone();
        let question = Question::admit(&spec, &self.limits)?;
        let mut cutter =
            shorter_reach(&before, &asked)?.map(|reach| Cutter { reach, has_own: false });
        let head_start = match Inheritance::between(&before, &asked) {
            Inheritance::Nothing => HeadStart::default(),
            inheritance => {
                self.head_start(owner, &earlier, question.most_disks(), inheritance).await?
            }
        };
        let messages = try_stream! {
            yield Part::Spec(spec).into();
            let mut chunks = pin!(self.store.chunks(&earlier.id, None));
            while let Some(chunk) = chunks.try_next().await? {
                for mut message in Arc::unwrap_or_clone(chunk).parts {
                    if let (Some(Part::Sets(batch)), Some(cutter)) = (&mut message.part, &mut cutter) {
                        batch.sets.iter_mut().try_for_each(|set| cutter.cut(set))?;
                    }
                    yield message;
                }
            }
            self.check_kept(owner, &earlier.id).await?;
            yield UploadPart { part: None, end: Some(true) };
        };
        self.submit_with(owner, pin!(messages), head_start).await
    }

    async fn head_start(
        &self,
        owner: &str,
        earlier: &Job,
        most_disks: u32,
        inheritance: Inheritance,
    ) -> Result<HeadStart> {
        let until = self.store.find(owner, &earlier.id).await?.map_or(0, |it| it.last_sequence);
        let reports = Reports::read(&self.store, &earlier.id, until).await?;
        let steps = match reports.most_disks {
            None => most_disks.into(),
            Some(cap) if cap == most_disks && inheritance == Inheritance::Search => u64::MAX,
            // Steps of money or of radius follow from the whole goal, and say nothing of another.
            Some(_) => 0,
        };
        let (mut start, mut centres) =
            (HeadStart::default(), CentreWriter::after(Centres::default()));
        for (sequence, Difference { shared, iteration }) in (1..=steps).zip(reports.by_step()) {
            let iteration = Iteration { elapsed: Some(Default::default()), ..iteration };
            start.progress = Some(Progress::after(&iteration, Phase::Placing));
            let mut stored = centres.store(shared, iteration);
            (stored.event.sequence, stored.most_disks) = (sequence, reports.most_disks);
            start.events.push(stored);
        }
        // Without an iteration, nothing tells which cap the checkpoint holds for.
        let goes_on = inheritance == Inheritance::Search && !start.events.is_empty();
        start.checkpoint_of = goes_on.then(|| earlier.id.clone());
        Ok(start)
    }
}

/// How much of an earlier job's work holds for a new question.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inheritance {
    Nothing,
    /// OPT_i is the same whatever the last count is.
    Iterations,
    /// Its checkpoint too.
    Search,
}

impl Inheritance {
    fn between(before: &Problem, asked: &Problem) -> Self {
        let [old, new] = [before, asked].map(|it| it.options.unwrap_or_default());
        // Counts beyond the one that meets a target are no part of its answer.
        let goes_as_far =
            asked.target_share.is_none_or(|new| before.target_share.is_some_and(|old| old <= new));
        let limits = |it: &Problem| (it.budget, it.capacity, it.min_spacing());
        if (before.shape, old.tolerance) != (asked.shape, new.tolerance)
            || limits(before) != limits(asked)
            || before.is_wgs84() != asked.is_wgs84()
            || (new.greedy && (!old.greedy || old.gap != new.gap))
            || !goes_as_far
        {
            Self::Nothing
        } else if (before.disks, before.target_share, old.gap, old.greedy)
            == (asked.disks, asked.target_share, new.gap, new.greedy)
        {
            Self::Search
        } else {
            Self::Iterations
        }
    }
}

/// The radius at which stored sets must be cut again, if any. It refuses what the input cannot answer.
fn shorter_reach(before: &Problem, asked: &Problem) -> Result<Option<f64>> {
    if asked.space != before.space {
        let reason = format!("the earlier job's points are in {}", before.space().as_str_name());
        return Err(JobError::invalid("space", reason));
    }
    if asked.point_space != before.point_space {
        return Err(JobError::invalid("point_space", "it must be that of the earlier job"));
    }
    if asked.source_crs != before.source_crs {
        return Err(JobError::invalid("source_crs", "it must be that of the earlier job"));
    }
    let reason = match (before.shape, asked.shape) {
        (old, new) if old == new || asked.space() != Space::Sets => return Ok(None),
        (Some(Shape::Radius(old)), Some(Shape::Radius(new))) if new < old => return Ok(Some(new)),
        // The smallest radius is sought in a whole table.
        (Some(Shape::SmallestRadius(_)), Some(Shape::Radius(new))) => return Ok(Some(new)),
        (None, Some(Shape::SmallestRadius(_))) | (Some(Shape::SmallestRadius(_)), None) => {
            return Ok(None);
        }
        (Some(Shape::Radius(old)), _) => format!(
            "the earlier job holds only the distances up to {old}; for more, send the table again"
        ),
        _ => "the earlier job's sets were not cut at a radius".to_owned(),
    };
    Err(JobError::invalid("radius", reason))
}

/// Keeps the points within reach, in each set that has no radius of its own.
struct Cutter {
    reach: f64,
    /// Of the last set, which the next may continue.
    has_own: bool,
}

impl Cutter {
    fn cut(&mut self, set: &mut PointSet) -> Result<()> {
        if !set.continues {
            self.has_own = set.radius.is_some();
        }
        if self.has_own {
            return Ok(());
        }
        if set.distances.len() != set.points.len() {
            let reason =
                "the earlier job's sets came without distances, so their radius cannot change";
            return Err(JobError::invalid("radius", reason));
        }
        (set.points, set.distances) = set.within(self.reach);
        Ok(())
    }
}
