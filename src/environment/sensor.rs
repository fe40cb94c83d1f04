//! The things that a plant can sense, and their names.

/// What a probe asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sensor {
    Position,
    Heading,
    Left,
    Up,
    /// The share of the sky's light, and with four values its mean direction too.
    Light,
    /// The distance to the nearest other such probe.
    Near,
    /// The same, among the probes of other trees.
    Neighbor,
    /// The distance along the heading to the first shape or obstacle.
    Clear,
    /// The number of free markers that it is nearest to, and with four values their mean direction too.
    Markers,
    /// One that the calling program answers, by its place in the scene's `sensors:`.
    Supplied(u16),
}

/// Each built-in sensor with its name, and the lists of parameters that it may have.
const BUILT_IN: &[(Sensor, &str, &[&str])] = &[
    (Sensor::Position, "P", &["x, y, z"]),
    (Sensor::Heading, "H", &["x, y, z"]),
    (Sensor::Left, "L", &["x, y, z"]),
    (Sensor::Up, "U", &["x, y, z"]),
    (Sensor::Light, "light", &["q", "q, x, y, z"]),
    (Sensor::Near, "near", &["d"]),
    (Sensor::Neighbor, "neighbor", &["d"]),
    (Sensor::Neighbor, "neighbour", &["d"]),
    (Sensor::Clear, "clear", &["d"]),
    (Sensor::Markers, "markers", &["n", "n, x, y, z"]),
];

impl Sensor {
    /// The built-in sensors, with their names.
    pub fn built_in() -> impl Iterator<Item = (&'static str, Self)> {
        BUILT_IN.iter().map(|&(sensor, name, _)| (name, sensor))
    }

    /// The lists of parameters that it may have, such as `x, y, z`. A supplied sensor has no fixed list.
    pub fn forms(self) -> &'static [&'static str] {
        BUILT_IN.iter().find(|&&(sensor, ..)| sensor == self).map_or(&[], |&(.., forms)| forms)
    }

    /// Whether it may have this many parameters.
    pub fn takes(self, count: usize) -> bool {
        let forms = self.forms();
        forms.iter().any(|form| form.split(',').count() == count) || (forms.is_empty() && count > 0)
    }

    /// Whether its answer depends on its own tree alone, and not on where that stands.
    pub fn is_local(self) -> bool {
        matches!(self, Self::Position | Self::Heading | Self::Left | Self::Up)
    }
}
