//! The names of settings.

use super::formalism::Formalism;

/// What a `key: value` line sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    System,
    Title,
    Steps,
    Seed,
    Angle,
    Length,
    Width,
    WidthStep,
    RollAngle,
    Heading,
    Tropism,
    Organ,
    Contour,
    Stems,
    Forest,
    Layout,
    Spacing,
    Variants,
    Species,
    Cover,
    ColorBy,
    ShowEdges,
    Objects,
    Labels,
    Priority,
    Edges,
    Sensors,
    Sky,
    Light,
    Obstacle,
    Envelope,
    Markers,
    Palette,
    Material,
    Background,
    Style,
    Camera,
    Sun,
    Wind,
    Projection,
    Axiom,
    Modules,
    Ignore,
    Consider,
    Draw,
    Reverse,
    InterpretationDepth,
    /// `variables:` and `constants:`, which describe a grammar without changing it.
    Alphabet,
    Rules,
    Decomposition,
    Basipetal,
    Acropetal,
    Interpretation,
}

/// Each key with its own name first, and then the names that books and other programs use.
const NAMES: &[(Key, &[&str])] = &[
    (Key::System, &["system"]),
    (Key::Title, &["title"]),
    (Key::Steps, &["steps", "n", "iterations", "generations", "derivation length"]),
    (Key::Seed, &["seed"]),
    (Key::Angle, &["angle", "δ", "delta"]),
    (Key::RollAngle, &["roll angle"]),
    (Key::Forest, &["forest"]),
    (Key::Layout, &["layout"]),
    (Key::Spacing, &["spacing"]),
    (Key::Variants, &["variants"]),
    (Key::Species, &["species"]),
    (Key::Cover, &["cover", "ground cover"]),
    (Key::ColorBy, &["color by", "colour by"]),
    (Key::Objects, &["objects"]),
    (Key::Labels, &["labels"]),
    (Key::Priority, &["priority", "priorities"]),
    (Key::Length, &["length"]),
    (Key::Width, &["width"]),
    (Key::WidthStep, &["width step"]),
    (Key::Heading, &["heading"]),
    (Key::Tropism, &["tropism"]),
    (Key::Organ, &["organ", "surface"]),
    (Key::Contour, &["contour"]),
    (Key::Stems, &["stems"]),
    (Key::Palette, &["palette"]),
    (Key::Material, &["material"]),
    (Key::Background, &["background"]),
    (Key::Style, &["style"]),
    (Key::Camera, &["camera"]),
    (Key::Sun, &["sun"]),
    (Key::Wind, &["wind"]),
    (Key::Projection, &["projection"]),
    (Key::Axiom, &["axiom", "start", "premise", "ω", "omega", "ω0", "w0", "w 0", "w"]),
    (Key::Modules, &["modules", "nodes"]),
    (Key::Edges, &["edges"]),
    (Key::ShowEdges, &["show edges"]),
    (Key::Sensors, &["sensors"]),
    (Key::Sky, &["sky"]),
    (Key::Light, &["light"]),
    (Key::Obstacle, &["obstacle"]),
    (Key::Envelope, &["envelope"]),
    (Key::Markers, &["markers"]),
    (Key::Ignore, &["ignore"]),
    (Key::Consider, &["consider"]),
    (Key::Draw, &["draw"]),
    (Key::Reverse, &["reverse"]),
    (Key::InterpretationDepth, &["interpretation depth"]),
    (Key::Alphabet, &["variables", "constants", "alphabet"]),
    (Key::Rules, &["rules", "rule", "productions", "production", "production rules"]),
    (Key::Decomposition, &["decomposition"]),
    (Key::Basipetal, &["basipetal"]),
    (Key::Acropetal, &["acropetal"]),
    (Key::Interpretation, &["interpretation", "homomorphism"]),
];

impl Key {
    /// Finds the key called `name`, in any case, with `_`, `-` or spaces between its words.
    pub fn named(name: &str) -> Option<Self> {
        let words: Vec<&str> =
            name.split([' ', '_', '-']).filter(|word| !word.is_empty()).collect();
        let name = words.join(" ").to_lowercase();
        NAMES.iter().find(|(_, names)| names.contains(&name.as_str())).map(|&(key, _)| key)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|&&(key, _)| key == self).map_or("", |(_, names)| names[0])
    }

    /// The names that are long enough to suggest for a misspelling.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().flat_map(|(_, names)| names.iter().copied()).filter(|name| name.len() > 3)
    }

    /// Whether rules follow this key, rather than a value.
    pub fn is_heading(self) -> bool {
        use Key::*;
        matches!(self, Rules | Decomposition | Basipetal | Acropetal | Interpretation)
    }

    /// The kinds of scene that this key has a meaning in.
    pub fn formalisms(self) -> &'static [Formalism] {
        use Key::*;
        match self {
            Objects | Labels | Priority => &[Formalism::Membranes],
            Edges | ShowEdges => &[Formalism::Graph],
            Sensors | Basipetal | Acropetal => &[Formalism::LSystem],
            Modules | Ignore | Consider | Draw | Reverse | InterpretationDepth | Decomposition
            | Interpretation => &[Formalism::LSystem, Formalism::Graph],
            _ => &[Formalism::LSystem, Formalism::Membranes, Formalism::Graph],
        }
    }

    /// Whether a scene may also have a module of this name, so that a line which reads as a rule is one.
    pub fn yields_to_rules(self) -> bool {
        use Key::*;
        matches!(self, Spacing | Sensors | Priority | Sky | Light | Obstacle | Envelope | Markers)
            || matches!(self, Basipetal | Acropetal | Sun | Wind | Material)
    }

    /// Whether its value runs to the end of the line, even past what looks like another setting.
    pub fn takes_whole_line(self) -> bool {
        use Key::*;
        matches!(self, Title | Labels | Organ | Contour | Species | Cover)
            || matches!(self, Obstacle | Envelope | Markers | Material)
    }

    /// Whether it changes only the picture, so that what has grown can be kept.
    pub fn is_cosmetic(self) -> bool {
        use Key::*;
        matches!(self, Title | Palette | Material | Background | Style | Camera | Sun | Projection)
            || matches!(self, Layout | ColorBy | Wind | ShowEdges)
    }

    /// Whether a second line adds to the first, rather than contradicting it.
    pub fn repeats(self) -> bool {
        use Key::*;
        matches!(self, Organ | Contour | Edges | Objects | Labels | Modules | Alphabet)
            || matches!(self, Obstacle | Envelope | Material)
            || matches!(
                self,
                Ignore | Consider | Draw | Reverse | Species | Cover | Sensors | Priority
            )
    }
}
