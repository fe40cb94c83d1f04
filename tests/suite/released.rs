//! What worked in version 0.1.0 keeps working.
