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
        let reach = shorter_reach(&before, &asked)?;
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
                    if let (Some(Part::Sets(batch)), Some(reach)) = (&mut message.part, reach) {
                        batch.sets.iter_mut().try_for_each(|set| cut(set, reach))?;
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
        let (mut start, mut centres) =
            (HeadStart::default(), CentreWriter::after(Centres::default()));
        for (sequence, Difference { shared, iteration }) in
            (1..=most_disks.into()).zip(reports.by_count())
        {
            let iteration = Iteration { elapsed: Some(Default::default()), ..iteration };
            start.progress = Some(Progress::after(&iteration, Phase::Placing));
            let mut stored = centres.store(shared, iteration);
            stored.event.sequence = sequence;
            start.events.push(stored);
        }
        start.checkpoint_of = (inheritance == Inheritance::Search).then(|| earlier.id.clone());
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
        if (before.shape, old.tolerance) != (asked.shape, new.tolerance)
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
        (Some(Shape::Radius(old)), _) => format!(
            "the earlier job holds only the distances up to {old}; for more, send the table again"
        ),
        _ => "the earlier job's sets were not cut at a radius".to_owned(),
    };
    Err(JobError::invalid("radius", reason))
}

/// Keeps the points within reach.
fn cut(set: &mut PointSet, reach: f64) -> Result<()> {
    if set.distances.len() != set.points.len() {
        let reason = "the earlier job's sets came without distances, so their radius cannot change";
        return Err(JobError::invalid("radius", reason));
    }
    let near = set.points.iter().zip(&set.distances).filter(|&(_, &distance)| distance <= reach);
    (set.points, set.distances) = near.unzip();
    Ok(())
}
