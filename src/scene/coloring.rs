//! The ways to colour a plant, and the colour ramp that shows a quantity.

use crate::geometry::Color;
use crate::kinds::Rules;
use crate::syntax::{Diagnostic, Parsed, Span};

/// What decides the colour of each part.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Coloring {
    /// The palette indices that the scene sets.
    #[default]
    Palette,
    /// The branch order: how many branches lie between the part and the root.
    Order,
    /// The number of steps since the part appeared.
    Age,
    /// The count of this object in each membrane.
    Count(String),
}

impl Coloring {
    pub fn named(name: &str) -> Self {
        let mut fixed = [Self::Palette, Self::Order, Self::Age].into_iter();
        fixed.find(|known| known.name() == name).unwrap_or_else(|| Self::Count(name.to_owned()))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Palette => "palette",
            Self::Order => "order",
            Self::Age => "age",
            Self::Count(object) => object,
        }
    }

    /// Every way to colour a scene with these rules.
    pub fn choices(rules: &Rules) -> impl Iterator<Item = Self> {
        let age = (!matches!(rules, Rules::Graph(_))).then_some(Self::Age);
        let counts = rules.objects().iter().cloned().map(Self::Count);
        [Self::Palette, Self::Order].into_iter().chain(age).chain(counts)
    }

    /// Checks that the rules can be coloured this way.
    pub(super) fn checked(self, rules: &Rules, span: Option<Span>) -> Parsed<Self> {
        // An object may be called `age`.
        if rules.objects().iter().any(|object| object == self.name()) && self != Self::Palette {
            return Ok(Self::Count(self.name().to_owned()));
        }
        let choices: Vec<Self> = Self::choices(rules).collect();
        if choices.contains(&self) {
            return Ok(self);
        }
        let names: Vec<&str> = choices.iter().map(Self::name).take(64).collect();
        Err(Diagnostic::error(span, format!("cannot colour by `{}`", self.name()))
            .hint(format!("the choices are {}", names.join(", "))))
    }
}

const RAMP_COLORS: usize = 64;

/// Returns the palette that shows a quantity, from dark and cool (low) to light and warm (high).
pub fn ramp() -> Vec<Color> {
    (0..RAMP_COLORS).map(|index| ramp_color(index as f64 / (RAMP_COLORS - 1) as f64)).collect()
}

/// Returns the colour at a position from 0 to 1 along the [`ramp`].
pub fn ramp_color(share: f64) -> Color {
    const STOPS: [Color; 5] = [
        Color::rgb(0x4b, 0x4f, 0x63),
        Color::rgb(0x2f, 0x74, 0xb5),
        Color::rgb(0x2f, 0xa8, 0x8c),
        Color::rgb(0xe8, 0xc5, 0x2f),
        Color::rgb(0xf0, 0x6a, 0x22),
    ];
    let place = share.clamp(0.0, 1.0) as f32 * (STOPS.len() - 1) as f32;
    STOPS[place as usize].blend(STOPS[place.ceil() as usize], place.fract())
}

/// Returns the index in the [`ramp`] of a count from 0 to `most`. The scale is logarithmic, since a
/// flow of objects halves at each fork of the plant.
pub fn ramp_index(count: u64, most: u64) -> i16 {
    ((count as f64).ln_1p() / (most.max(1) as f64).ln_1p() * (RAMP_COLORS - 1) as f64).round()
        as i16
}
