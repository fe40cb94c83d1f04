//! The library, used as a caller would use it.
