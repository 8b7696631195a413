//! `jobs`: a list of jobs, once or kept up to date.

use std::time::Duration;

use console::Term;
use serde_json::json;
use tonic::Status;

use crate::cli::args::{JobsArgs, ListFormat, State, label_map};
use crate::cli::connect::Client;
use crate::cli::error::{from_status, is_transient};
use crate::cli::output::{job_json, job_table};
use crate::cli::terminal;
use crate::proto::{self, JobState, ListJobsRequest, ListJobsResponse};

const REFRESH: Duration = Duration::from_secs(1);

pub async fn jobs(args: JobsArgs) -> anyhow::Result<()> {
    let states = match &args.states[..] {
        [] if args.watch => &[State::Queued, State::Running],
        states => states,
    };
    let request = ListJobsRequest {
        page_size: args.limit,
        page_token: args.page_token.unwrap_or_default(),
        states: states.iter().map(|&state| wire_state(state).into()).collect(),
        labels: label_map(&args.labels)?,
    };
    let mut client = args.server.connect().await?;
    if args.watch {
        return keep_up_to_date(client, request).await;
    }
    let ListJobsResponse { jobs, next_page_token } =
        list(&mut client, request).await.map_err(from_status)?;
    if args.format == ListFormat::Json {
        let jobs: Vec<_> = jobs.iter().map(job_json::job).collect();
        let token = Some(next_page_token).filter(|token| !token.is_empty());
        return terminal::print_line(&format!(
            "{:#}",
            json!({"jobs": jobs, "next_page_token": token})
        ));
    }
    terminal::print_line(&job_table(&jobs, terminal::width()))?;
    if !next_page_token.is_empty() {
        terminal::note(&format!("There are more: add --page-token {next_page_token}"));
    }
    Ok(())
}

fn wire_state(state: State) -> JobState {
    match state {
        State::Queued => JobState::Queued,
        State::Running => JobState::Running,
        State::Succeeded => JobState::Succeeded,
        State::Failed => JobState::Failed,
        State::Cancelled => JobState::Cancelled,
    }
}

/// Fetches pages until it has `page_size` jobs, which may be more than a server's page holds.
async fn list(
    client: &mut Client,
    mut request: ListJobsRequest,
) -> Result<ListJobsResponse, Status> {
    let mut jobs = Vec::new();
    loop {
        let page = client.list_jobs(request.clone()).await?.into_inner();
        request.page_size = request.page_size.saturating_sub(page.jobs.len() as u32);
        request.page_token = page.next_page_token;
        jobs.extend(page.jobs);
        if request.page_size == 0 || request.page_token.is_empty() {
            return Ok(ListJobsResponse { jobs, next_page_token: request.page_token });
        }
    }
}

/// The running jobs first: they are the oldest, so a long queue would push them off the list.
async fn live_jobs(client: &mut Client, request: &ListJobsRequest) -> Result<String, Status> {
    let (running, others) = request.states.iter().partition(|&&s| s == JobState::Running as i32);
    let (mut jobs, mut more) = (Vec::<proto::Job>::new(), false);
    for states in [running, others].into_iter().filter(|states: &Vec<i32>| !states.is_empty()) {
        let mut page = list(client, ListJobsRequest { states, ..request.clone() }).await?;
        page.jobs.retain(|job| jobs.iter().all(|listed| listed.id != job.id));
        more |= !page.next_page_token.is_empty();
        jobs.extend(page.jobs);
    }
    Ok(job_table(&jobs, terminal::width()) + if more { "\nand more" } else { "" })
}

/// Redraws the table in place on a terminal. Elsewhere it prints each table that differs.
async fn keep_up_to_date(mut client: Client, request: ListJobsRequest) -> anyhow::Result<()> {
    let screen = Term::stdout();
    let mut shown = String::new();
    loop {
        let mut frame = match live_jobs(&mut client, &request).await {
            Ok(table) => table,
            Err(status) if is_transient(&status) => "The server is away; reconnecting.".into(),
            Err(status) => return Err(from_status(status)),
        };
        if screen.is_term() {
            let (rows, columns) = screen.size();
            frame = fit(&frame, rows, columns);
            screen.clear_last_lines(shown.lines().count())?;
            terminal::print_line(&frame)?;
        } else if frame != shown {
            terminal::print_line(&format!("{frame}\n"))?;
        }
        shown = frame;
        tokio::time::sleep(REFRESH).await;
    }
}

/// Cuts a frame to the screen, since lines that wrap or scroll away cannot be redrawn.
fn fit(frame: &str, rows: u16, columns: u16) -> String {
    let room = usize::from(rows).saturating_sub(2).max(1);
    let cut = |line| console::truncate_str(line, columns.into(), "…").into_owned();
    let mut lines: Vec<_> = frame.lines().take(room).map(cut).collect();
    if frame.lines().count() > room {
        lines.push("and more".into());
    }
    lines.join("\n")
}
