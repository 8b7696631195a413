//! What the Python package and `mostpoints bridge` say to each other, on standard input and output.
//!
//! A message is a line of JSON and then some blobs, whose lengths it lists. Numbers in a blob are in
//! the machine's own order. The two come in one wheel, so this is no public format.

use std::io::{self, BufRead, Read, Write};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub struct Message {
    fields: Value,
    blobs: std::vec::IntoIter<Vec<u8>>,
}

impl Message {
    /// A field that is left out counts as null.
    pub fn field<T: DeserializeOwned>(&self, name: &str) -> io::Result<T> {
        Ok(T::deserialize(&self.fields[name])?)
    }

    pub fn next_blob(&mut self) -> io::Result<Vec<u8>> {
        self.blobs.next().ok_or_else(|| io::Error::other("a message lacks a blob"))
    }

    pub fn next_numbers<T: bytemuck::Pod>(&mut self) -> io::Result<Vec<T>> {
        let blob = self.next_blob()?;
        Ok(blob.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect())
    }
}

/// `fields` is an object.
pub fn send(mut fields: Value, blobs: &[&[u8]]) -> io::Result<()> {
    fields["blobs"] = json!(Vec::from_iter(blobs.iter().map(|blob| blob.len())));
    let mut out = io::stdout().lock();
    out.write_all(format!("{fields}\n").as_bytes())?;
    blobs.iter().try_for_each(|blob| out.write_all(blob))?;
    out.flush()
}

/// Sends a question and waits for the reply. Threads that ask at once take turns.
pub fn ask(question: Value) -> io::Result<Message> {
    let mut input = io::stdin().lock();
    send(question, &[])?;
    let mut line = String::new();
    input.read_line(&mut line)?;
    let fields: Value = serde_json::from_str(&line)?;
    let lengths: Vec<u64> = serde_json::from_value(fields["blobs"].clone())?;
    let blobs = lengths.into_iter().map(|length| {
        let mut blob = Vec::new();
        blob.try_reserve_exact(length as usize)?;
        match input.by_ref().take(length).read_to_end(&mut blob)? as u64 == length {
            true => Ok(blob),
            false => Err(io::Error::from(io::ErrorKind::UnexpectedEof)),
        }
    });
    Ok(Message { fields, blobs: blobs.collect::<io::Result<Vec<_>>>()?.into_iter() })
}
