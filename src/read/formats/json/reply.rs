//! What a server says round its rows: that there are more of them, or why there are none.

use serde_json::Value;

use super::survey::{List, Survey};
use crate::read::error::{Result, counted, quote, refuse};
use crate::read::names::{self, is_among};
use crate::read::request::Request;

/// Objects beside the rows that tell of the paging.
const ENVELOPES: &str = "properties meta metadata pagination paging page pageinfo info links \
    context cursor parameters";
const TOTALS: &str = "numbermatched matched totalfeatures totalcount totalresults totalrecords \
    totalrows totalitems totalelements totalentries totalhits nhits nbhits numfound odatacount";
/// `total` and `count` may count anything, unless one of these stands beside them.
const PAGING: &str = "limit offset skip start page perpage pagesize next previous";
const TRUE_IF_MORE: &str = "exceededtransferlimit hasmore hasnext hasnextpage truncated";
const FALSE_IF_MORE: &str = "endofrecords last islast";
const PAGE_COUNTS: &str = "pages totalpages pagecount nbpages lastpage";
const OTHER_PAGES: &str = "next nextpage nexturl nextpageurl nextlink odatanextlink nextpagetoken \
    nexttoken nextcursor prev previous";

/// What Socrata's API sends unless it is asked for more, with no sign of the rest.
const SOCRATA_PAGE: u64 = 1000;

pub fn warn_of_other_pages(survey: &Survey, list: &List, noun: &str, request: &Request) {
    let mut facts = Vec::new();
    gather(&survey.outline, &list.path, &mut facts);
    let under = |keys| facts.iter().filter(move |(key, _)| is_among(key, keys)).map(|fact| fact.1);
    let count = |value: &Value| value.as_u64().or_else(|| value.as_str()?.parse().ok());
    let most = |keys| under(keys).filter_map(count).max();
    let is_paged = under(PAGING).next().is_some();
    let total = most(TOTALS)
        .or(most("total").filter(|_| is_paged))
        // Some count the page and not the whole.
        .or(most("count").filter(|&count| is_paged && count > list.length));

    let is_link = |value: &Value| {
        value.as_str().is_some_and(|text| !text.is_empty())
            || value.as_u64() > Some(0)
            || value.is_object()
    };
    // Some link to a next page even from the last, so a total has the last word.
    let has_more = under(TRUE_IF_MORE).any(|value| value == true)
        || match total {
            Some(total) => total > list.length,
            None => {
                under(FALSE_IF_MORE).any(|value| value == false)
                    || under(OTHER_PAGES).any(is_link)
                    || most(PAGE_COUNTS) > Some(1)
            }
        };
    let rows = counted(list.length, noun);
    if has_more {
        let of = total.filter(|&total| total > list.length).map(|total| format!(" of {total}"));
        request.warn(format!(
            "this is one page of a longer reply, with {rows}{}; raise the request's limit, or \
             fetch the other pages too",
            of.unwrap_or_default()
        ));
    } else if list.length == SOCRATA_PAGE && is_like_socrata(&survey.outline[0]) {
        request.warn(format!(
            "there are exactly {rows}, which may be one page of a longer reply; if it is from \
             Socrata, raise $limit"
        ));
    }
}

/// Socrata writes even its numbers as text.
fn is_like_socrata(record: &Value) -> bool {
    record.as_object().is_some_and(|members| !members.values().any(Value::is_number))
}

/// The members of the objects on the way to the rows, and of their envelopes.
fn gather<'a>(value: &'a Value, path: &[String], facts: &mut Vec<(String, &'a Value)>) {
    for (name, member) in value.as_object().into_iter().flatten() {
        let key = names::key(name);
        match path.split_first() {
            Some((next, below)) if next == name => gather(member, below, facts),
            _ if is_among(&key, ENVELOPES) => {
                let links = member.as_array().into_iter().flatten();
                facts.extend(links.filter_map(|link| Some((link["rel"].as_str()?.into(), link))));
                gather(member, &[], facts);
            }
            _ => {}
        }
        facts.push((key, member));
    }
}

/// For a document without rows: passes on the server's complaint, if it is one.
pub fn refuse_complaint(root: &Value) -> Result<()> {
    let is_failure = root.get("error").is_some() || root["code"].is_string();
    let message = root.get("message").filter(|_| is_failure);
    let complaints = ["/error/message", "/error", "/error_message", "/remark"];
    let complaints = complaints.into_iter().filter_map(|pointer| root.pointer(pointer));
    match complaints.chain(message).find_map(Value::as_str) {
        Some(text) => refuse!("this is a server's error, and not the data: {}", quote(text)),
        None => Ok(()),
    }
}
