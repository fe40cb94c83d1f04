//! The ways to colour a plant, and the colour ramp that shows a quantity.

use indexmap::IndexSet;

use super::attribute::Attribute;
use crate::geometry::Color;
use crate::kinds::Rules;
use crate::syntax::{Diagnostic, Parsed, Span};

/// What decides the colour of each part.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Coloring {
    /// The palette indices that the scene sets.
    #[default]
    Palette,
    /// The branch order: how many branches lie between the part and the root.
    Order,
    /// The number of steps since the part appeared.
    Age,
    /// The share of the sky's light that reaches the part.
    Light,
    /// The count of this object in each membrane.
    Count(String),
    /// The parameter of a module, or the attribute of a node, that [is called](Attribute::is_called) this.
    Parameter(String),
}

impl Coloring {
    /// What a name means in a scene is settled when it is [checked](Self::checked).
    pub fn named(name: &str) -> Self {
        let mut fixed = [Self::Palette, Self::Order, Self::Age, Self::Light].into_iter();
        fixed.find(|known| known.name() == name).unwrap_or_else(|| Self::Parameter(name.to_owned()))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Palette => "palette",
            Self::Order => "order",
            Self::Age => "age",
            Self::Light => "light",
            Self::Count(name) | Self::Parameter(name) => name,
        }
    }

    /// Whether it can be shown on a plant whose equal subtrees are shared.
    pub fn suits_sharing(&self) -> bool {
        matches!(self, Self::Palette | Self::Order | Self::Count(_))
    }

    /// Whether its palette indices follow the ramp, so that those between two show a value between.
    pub fn blends(&self) -> bool {
        matches!(self, Self::Light | Self::Count(_) | Self::Parameter(_))
    }

    /// The names of the ways to colour a scene. `all_rules` are its own, and then those of its species.
    pub fn choices(all_rules: &[&Rules]) -> IndexSet<String> {
        let age = (!matches!(all_rules[0], Rules::Graph(_))).then_some(Self::Age);
        let fixed = [Self::Palette, Self::Order].into_iter().chain(age);
        let mut names: IndexSet<String> = fixed.map(|own| own.name().to_owned()).collect();
        names.extend(all_rules[0].objects().iter().cloned());
        names.insert(Self::Light.name().to_owned());
        names.extend(all_rules.iter().flat_map(|rules| Attribute::offered(rules)));
        names
    }

    /// Returns what its name means for these rules, if anything.
    pub fn meaning_for(&self, rules: &Rules) -> Option<Self> {
        let name = self.name();
        match Self::named(name) {
            Self::Palette => Some(Self::Palette),
            // An object may be called `age` or `light`.
            _ if rules.objects().iter().any(|object| object == name) => {
                Some(Self::Count(name.to_owned()))
            }
            Self::Age if !matches!(rules, Rules::Graph(_)) => Some(Self::Age),
            fixed @ (Self::Order | Self::Light) => Some(fixed),
            _ => {
                let is_known = Attribute::all(rules).iter().any(|own| own.is_called(name));
                is_known.then(|| Self::Parameter(name.to_owned()))
            }
        }
    }

    /// Returns what its name means for a scene. `all_rules` are its own, and then those of its species.
    pub fn checked(&self, all_rules: &[&Rules], span: Option<Span>) -> Parsed<Self> {
        let of_species = all_rules[1..].iter().filter_map(|rules| self.meaning_for(rules));
        let mut parameters = of_species.filter(|own| matches!(own, Self::Parameter(_)));
        self.meaning_for(all_rules[0]).or_else(|| parameters.next()).ok_or_else(|| {
            let names: Vec<String> = Self::choices(all_rules).into_iter().take(64).collect();
            Diagnostic::error(span, format!("cannot colour by `{}`", self.name()))
                .hint(format!("the choices are {}", names.join(", ")))
        })
    }
}

/// The colour of a part that has no value to show.
pub const NEUTRAL: Color = Color::rgb(0xbd, 0xb9, 0xb0);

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

/// Returns the index in the [`ramp`] of a position from 0 to 1 along it.
pub fn ramp_index(share: f64) -> i16 {
    (share.clamp(0.0, 1.0) * (RAMP_COLORS - 1) as f64).round() as i16
}
