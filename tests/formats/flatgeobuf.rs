//! FlatGeobuf.
