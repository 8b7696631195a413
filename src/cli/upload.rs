//! Streams the user's files to the daemon. The reader parses ahead, this thread hands batches
//! on, and the runtime sends them, with a short queue between each two.

use std::path::{Path, PathBuf};

use anyhow::Context;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tonic::{Response, Status};

use super::args::ProblemArgs;
use super::connect::Client;
use super::error::bad_input;
use super::sources::{self, Places, Sources};
use super::{progress, terminal};
use crate::proto::{self, Space, upload_part::Part};
use crate::read::{self, Batch, Centres, DistanceTable, Reader, SiteSet};

/// Batches that may wait to be sent.
const QUEUED_PARTS: usize = 2;

/// What a message of a distance table is filled to: well under gRPC's 4 MiB.
const MESSAGE_BYTES: usize = 1 << 20;

/// The most that a number with its index, or the framing of a string or a set, takes on the wire.
const ITEM_BYTES: usize = 16;

/// A problem whose files are open, and fit its flags.
pub struct Upload {
    spec: proto::JobSpec,
    content: Content,
}

enum Content {
    Files(Vec<OpenFile>),
    Table(DistanceTable),
}

struct OpenFile {
    path: PathBuf,
    /// `None` for the points.
    role: Option<Centres>,
    reader: Reader,
}

impl Upload {
    pub fn open(args: &ProblemArgs) -> anyhow::Result<Self> {
        if args.inputs().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(bad_input("only one file can be \"-\", standard input"));
        }
        let (sites, existing) = (args.question.sites.as_deref(), args.question.existing.as_deref());
        if let Some(path) = &args.question.distances {
            let spec = args.spec(Space::Sets, String::new())?;
            let radius = args.question.radius(Space::Sets)?;
            let table = read::read_distances(path, radius, sites, existing, &args.read)?;
            return Ok(Self { spec, content: Content::Table(table) });
        }

        let path = args.file.clone().context("the file of points is missing")?;
        let reader = Reader::points(&path, &args.read)?;
        let frame = reader.frame().clone();
        let space = match frame.space {
            read::Space::Plane => Space::Plane,
            read::Space::Earth => Space::Earth,
        };
        let spec =
            args.spec(space, frame.crs.as_ref().map(ToString::to_string).unwrap_or_default())?;
        let mut files = vec![OpenFile { path, role: None, reader }];
        for (path, role) in [(sites, Centres::Sites), (existing, Centres::Existing)] {
            if let Some(path) = path {
                let reader = Reader::centres(path, role, &args.read, &frame)?;
                files.push(OpenFile { path: path.into(), role: Some(role), reader });
            }
        }
        Ok(Self { spec, content: Content::Files(files) })
    }

    /// Sends everything, and says on standard error what was read.
    pub async fn send(self, client: &Client) -> anyhow::Result<Sent> {
        let mut call = Call::start(client.clone());
        let mut sources = Sources::default();
        call.send(Part::Spec(self.spec)).await;
        match self.content {
            Content::Table(table) => send_table(table, &mut call, &mut sources).await,
            Content::Files(files) => {
                for file in files {
                    send_file(file, &mut call, &mut sources).await?;
                }
            }
        }
        Ok(Sent { call, sources })
    }
}

/// An upload that lacks only its end. Dropping it leaves nothing on the daemon.
pub struct Sent {
    call: Call,
    sources: Sources,
}

impl Sent {
    /// Ends the upload, and returns once the job is durable.
    pub async fn commit(self) -> anyhow::Result<(proto::Job, Sources)> {
        let _ = self.call.parts.send(None).await;
        let reply = match self.call.early_reply {
            Some(reply) => reply,
            None => joined(self.call.task.await),
        };
        let response = reply.map_err(|status| self.sources.explain(status))?;
        Ok((response.into_inner().job.context("the server returned no job")?, self.sources))
    }
}

type Reply = Result<Response<proto::SubmitJobResponse>, Status>;

fn joined(outcome: Result<Reply, tokio::task::JoinError>) -> Reply {
    outcome.unwrap_or_else(|error| Err(Status::internal(error.to_string())))
}

/// A `SubmitJob` in flight.
struct Call {
    /// `None` ends the upload.
    parts: mpsc::Sender<Option<Part>>,
    task: JoinHandle<Reply>,
    /// A refusal, or the earlier job with the same request id.
    early_reply: Option<Reply>,
}

impl Call {
    fn start(mut client: Client) -> Self {
        let (parts, mut queue) = mpsc::channel(QUEUED_PARTS);
        let requests = async_stream::stream! {
            loop {
                match queue.recv().await {
                    Some(None) => break,
                    Some(part) => {
                        yield proto::SubmitJobRequest { upload: Some(proto::UploadPart { part }) };
                    }
                    // A file was unreadable. To end the stream would submit a part of it.
                    None => std::future::pending().await,
                }
            }
        };
        let task = tokio::spawn(async move { client.submit_job(requests).await });
        Self { parts, task, early_reply: None }
    }

    async fn send(&mut self, part: Part) {
        if self.early_reply.is_none() {
            tokio::select! {
                biased;
                outcome = &mut self.task => self.early_reply = Some(joined(outcome)),
                Ok(()) = self.parts.send(Some(part)) => {}
            }
        }
    }

    /// Whether reading on serves a purpose. A refused point's row is known only at the file's end.
    fn wants_more(&self) -> bool {
        match &self.early_reply {
            None => true,
            Some(reply) => reply.as_ref().is_err_and(sources::names_an_item),
        }
    }
}

async fn send_file(file: OpenFile, call: &mut Call, sources: &mut Sources) -> anyhow::Result<()> {
    let OpenFile { path, role, mut reader } = file;
    let bar = progress::upload(&path, reader.total_bytes());
    while let Some(Batch { x, y, weights, ids }) = reader.next_batch()? {
        let part = match role {
            None => Part::Points(proto::PointBatch { x, y, weights, ids }),
            Some(Centres::Existing) => Part::Existing(proto::SiteBatch { x, y, ids }),
            Some(Centres::Sites) => {
                sources.site_ids.extend_from_slice(&ids);
                Part::Sites(proto::SiteBatch { x, y, ids })
            }
        };
        call.send(part).await;
        if !call.wants_more() {
            return Ok(());
        }
        bar.set_position(reader.bytes_read());
    }
    bar.finish_and_clear();
    let summary = reader.finish();
    describe(&summary.description, &summary.warnings);
    let places = match role {
        None => &mut sources.points,
        Some(Centres::Sites) => &mut sources.sites,
        Some(Centres::Existing) => &mut sources.existing,
    };
    *places = Places::Rows(path, summary.origins);
    Ok(())
}

async fn send_table(table: DistanceTable, call: &mut Call, sources: &mut Sources) {
    describe(&table.description, &table.warnings);
    let points = table.point_ids.iter().cloned().zip(table.weights);
    for points in messages(points, |(id, _)| id.len() + ITEM_BYTES) {
        let (ids, weights) = points.into_iter().unzip();
        call.send(Part::Points(proto::PointBatch { weights, ids, ..Default::default() })).await;
    }
    let bytes = |set: &proto::PointSet| set.id.len() + ITEM_BYTES * (set.points.len() + 1);
    for sets in messages(table.sets.iter().flat_map(pieces), bytes) {
        call.send(Part::Sets(proto::SetBatch { sets })).await;
    }
    sources.points = Places::Ids(table.point_ids);
    sources.site_ids = table.sets.into_iter().map(|set| set.id).collect();
}

/// A set in pieces that each fit a message. An empty set is one piece.
fn pieces(set: &SiteSet) -> impl Iterator<Item = proto::PointSet> {
    let most = MESSAGE_BYTES / ITEM_BYTES;
    (0..set.points.len().max(1)).step_by(most).map(move |first| {
        let range = first..set.points.len().min(first + most);
        proto::PointSet {
            id: set.id.clone(),
            points: set.points[range.clone()].to_vec(),
            distances: set.distances[range].to_vec(),
            existing: set.existing,
            continues: first > 0,
        }
    })
}

/// Groups items until each group fills a message.
fn messages<T>(
    mut items: impl Iterator<Item = T>,
    bytes: impl Fn(&T) -> usize,
) -> impl Iterator<Item = Vec<T>> {
    std::iter::from_fn(move || {
        let (mut group, mut filled) = (Vec::new(), 0);
        while filled < MESSAGE_BYTES
            && let Some(item) = items.next()
        {
            filled += bytes(&item);
            group.push(item);
        }
        (!group.is_empty()).then_some(group)
    })
}

fn describe(description: &str, warnings: &[String]) {
    terminal::note(description);
    warnings.iter().for_each(|warning| terminal::warn(warning));
}
