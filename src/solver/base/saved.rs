//! How serde writes what it would otherwise copy, or could not write at all.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ids::PerColumn;

thread_local! {
    /// The numbers of the shared values that have been written, by their addresses.
    static WRITTEN: RefCell<FxHashMap<usize, u32>> = RefCell::default();
    static READ: RefCell<FxHashMap<u32, Arc<dyn Any + Send + Sync>>> = RefCell::default();
}

/// Runs one writing or reading, within which each [`shared`] value is held once.
pub fn sharing<R>(task: impl FnOnce() -> R) -> R {
    let result = task();
    WRITTEN.take();
    READ.take();
    result
}

/// A number, and the value itself where it first occurs.
struct Shared<T>(Arc<T>);

impl<T: Serialize> Serialize for Shared<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (number, is_new) = WRITTEN.with_borrow_mut(|written| {
            let next = written.len() as u32;
            let number = *written.entry(Arc::as_ptr(&self.0).addr()).or_insert(next);
            (number, number == next)
        });
        (number, is_new.then_some(&*self.0)).serialize(serializer)
    }
}

impl<'de, T: DeserializeOwned + Any + Send + Sync> Deserialize<'de> for Shared<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (number, new) = <(u32, Option<T>)>::deserialize(deserializer)?;
        let known = READ.with_borrow_mut(|read| {
            read.extend(new.map(|new| (number, Arc::new(new) as Arc<_>)));
            read.get(&number)?.clone().downcast().ok()
        });
        known.map(Self).ok_or_else(|| D::Error::custom("a shared value is missing"))
    }
}

/// Whatever holds some `Arc`s in order.
pub trait Holder: Sized {
    type Held: Serialize + DeserializeOwned + Any + Send + Sync;
    fn held(&self) -> &[Arc<Self::Held>];
    fn holding(held: Vec<Arc<Self::Held>>) -> Option<Self>;
}

macro_rules! holders {
    ($($type:ty, $held:expr, $holding:expr;)*) => {$(
        impl<T: Serialize + DeserializeOwned + Any + Send + Sync> Holder for $type {
            type Held = T;

            fn held(&self) -> &[Arc<T>] {
                $held(self)
            }

            fn holding(held: Vec<Arc<T>>) -> Option<Self> {
                $holding(held)
            }
        }
    )*};
}

holders! {
    Arc<T>, std::slice::from_ref, |mut held: Vec<_>| held.pop();
    Option<Arc<T>>, Option::as_slice, |mut held: Vec<_>| Some(held.pop());
    Vec<Arc<T>>, Vec::as_slice, Some;
    PerColumn<Arc<T>>, AsRef::as_ref, |held: Vec<_>| Some(held.into());
}

/// For `Arc`s that others hold too. They are one again when they are read.
pub mod shared {
    use super::{Deserialize, Deserializer, Error, Holder, Serializer, Shared};

    pub fn serialize<S: Serializer>(holder: &impl Holder, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(holder.held().iter().cloned().map(Shared))
    }

    pub fn deserialize<'de, H: Holder, D: Deserializer<'de>>(from: D) -> Result<H, D::Error> {
        let all = Vec::<Shared<H::Held>>::deserialize(from)?;
        let holder = H::holding(all.into_iter().map(|Shared(held)| held).collect());
        holder.ok_or_else(|| D::Error::custom("a shared value is missing"))
    }
}

/// For a generator, which goes on with the numbers that it would have given.
pub mod random {
    use fastrand::Rng;

    use super::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(random: &Rng, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u64(random.get_seed())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Rng, D::Error> {
        u64::deserialize(from).map(Rng::with_seed)
    }
}

/// For a value that may have been worked out.
pub mod once {
    use std::sync::OnceLock;

    use super::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(
        once: &OnceLock<impl Serialize>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        once.get().serialize(to)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<OnceLock<T>, D::Error> {
        Ok(Option::<T>::deserialize(from)?.map(OnceLock::from).unwrap_or_default())
    }
}
