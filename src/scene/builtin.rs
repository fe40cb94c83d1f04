//! The scenes that are compiled in.

macro_rules! scenes {
    ($($name:literal,)*) => {
        /// The name and text of each file in scenes/, in the order of the gallery.
        pub const BUILT_IN: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../scenes/", $name, ".grow")))),*];
    };
}

scenes! {
    "broadleaf",
    "weeping",
    "herb",
    "sunflower",
    "two-branch",
    "self-organizing",
    "maize",
    "woodland",
    "crown-shyness",
    "spruce",
    "birch",
    "topiary",
    "ivy",
    "roots",
    "fern",
    "mesotonic",
    "bud-flower-fruit",
    "random-bush",
    "signal",
    "banks-upright",
    "banks-leaning",
    "banks-edge",
    "banks-by-hand",
    "banks-edge-retraced",
    "koch",
    "hilbert",
    "membrane-tree",
    "membrane-forest",
    "membrane-grove",
    "membrane-wood",
    "membrane-thicket",
    "membrane-nutrient",
    "watchmaker",
    "biomorph",
    "crossing-over",
    "primes",
    "life",
    "graph-plant",
    "grass",
}
