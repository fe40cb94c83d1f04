//! Hash maps and sets that iterate in the order of insertion, so that no result depends on a hash.

pub type Map<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
pub type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
