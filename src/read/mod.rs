//! Reads the files that people have.
