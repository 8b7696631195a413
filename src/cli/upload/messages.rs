//! Fills messages up to a size.

/// What a message is filled to: well under gRPC's 4 MiB.
pub const MESSAGE_BYTES: usize = 1 << 20;

/// The most that a number with its index, or the framing of a string or a set, takes on the wire.
pub const ITEM_BYTES: usize = 16;

/// Groups items until each group fills a message.
pub fn messages<T>(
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
