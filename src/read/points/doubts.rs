//! Warnings that the columns and the first rows call for.

use super::role::Role;
use crate::read::request::Request;
use crate::read::table::Layout;

/// `used` are the columns of the position and the weight.
pub fn warn(_layout: &Layout, _used: &[usize], _role: &Role, _request: &Request) {}
