//! The messages, client and server generated from `proto/`.
#![allow(clippy::large_enum_variant, reason = "generated code")]

tonic::include_proto!("mostpoints.v1");
