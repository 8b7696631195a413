//! Holds Prometheus' rules against the page that the daemon really serves.

use serde_json::Value;

use crate::support::daemon::Daemon;
use crate::{eventually, items, read_yaml, text};

const PREFIX: &str = "mostpoints_";

fn rules() -> Vec<Value> {
    let file = read_yaml("deploy/prometheus/rules.yaml");
    items(&file["groups"]).flat_map(|group| items(&group["rules"])).cloned().collect()
}

/// The expression behind an autoscaler's metric, by way of the adapter and a recording rule.
pub fn source_of_external(metric: &str) -> String {
    let adapter = read_yaml("deploy/prometheus/adapter.yaml");
    let mapping = items(&adapter["rules"]["external"]).find(|rule| rule["name"]["as"] == metric);
    let series = &mapping.expect("the adapter supplies the metric")["seriesQuery"];
    let rule = rules().into_iter().find(|rule| rule["record"] == *series);
    text(&rule.expect("a rule records the series")["expr"]).into()
}

/// A metric's name, and what a series of it must hold among its labels.
#[derive(Debug)]
struct Selector {
    name: String,
    labels: Vec<String>,
}

/// The daemon's metrics in an expression. Of a matcher by pattern, only the label's name counts.
fn selectors(expression: &str) -> Vec<Selector> {
    let in_name = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
    let label = |matcher: &str| matcher.trim().split('~').next().unwrap().to_owned();
    let starts = expression.match_indices(PREFIX).map(|(start, _)| expression.split_at(start));
    let selector = |(_, from): (&str, &str)| {
        let (name, rest) = from.split_at(from.find(|c| !in_name(c)).unwrap_or(from.len()));
        let matchers = rest.strip_prefix('{').map(|rest| rest.split_once('}').unwrap().0);
        let labels = matchers.into_iter().flat_map(|list| list.split(',')).map(label).collect();
        Selector { name: name.into(), labels }
    };
    starts.filter(|(before, _)| !before.ends_with(in_name)).map(selector).collect()
}

impl Selector {
    fn selects(&self, line: &str) -> bool {
        line.split(['{', ' ']).next() == Some(&self.name)
            && self.labels.iter().all(|label| line.contains(label))
    }
}

pub async fn assert_rules_find_their_series(daemon: &Daemon) {
    let wanted: Vec<_> = rules().iter().flat_map(|rule| selectors(text(&rule["expr"]))).collect();
    assert!(!wanted.is_empty());
    for selector in wanted {
        // A call is counted just after its reply.
        let is_exported =
            async || daemon.admin_page("/metrics").1.lines().any(|line| selector.selects(line));
        eventually(&format!("{selector:?} is exported"), is_exported).await;
    }
}

#[test]
fn a_selector_needs_its_whole_name_and_its_labels() {
    let found = selectors(r#"ns:mostpoints_recorded:max + mostpoints_calls{a="1", b=~"x|y"}"#);
    let [selector] = &found[..] else { panic!("{found:?}") };
    assert!(selector.selects(r#"mostpoints_calls{a="1",b="z"} 3"#));
    assert!(!selector.selects(r#"mostpoints_calls{a="2",b="z"} 3"#));
    assert!(!selector.selects(r#"mostpoints_calls{a="1"} 3"#));
    assert!(!selector.selects(r#"mostpoints_calls_total{a="1",b="z"} 3"#));
}
