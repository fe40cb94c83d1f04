//! A flat drawing as a walk with no stack: each branch is followed by the undoing of its spine.

use glam::{DVec2, Vec3};

use super::Turtle;
use super::action::Action;
use crate::expr::sin_cos_degrees;
use crate::geometry::Geometry;
use crate::word::{Alphabet, Symbol, Word};

/// What a symbol does. The first two kinds go forward or, if their sign is negative, back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Draw(i8),
    Move(i8),
    Turn(i8),
    Rest(Symbol),
}

#[derive(Clone, Copy, Debug)]
pub struct Stride {
    pub pace: Pace,
    /// How far it goes or turns. NaN for a bare module, which takes the scene's length or angle.
    pub size: f64,
}

pub struct FlatWalk {
    pub strides: Vec<Stride>,
    /// By symbol.
    pub names: Vec<String>,
    pub heading: f64,
    pub angle: f64,
    pub length: f64,
}

/// Why a word is no such walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unflat {
    LeavesThePlane,
    /// Something other than turns and moves steers the turtle.
    Bends,
    TooLong,
}

impl Stride {
    fn undone(self) -> Option<Self> {
        let pace = match self.pace {
            Pace::Draw(sign) => Pace::Draw(-sign),
            Pace::Move(sign) => Pace::Move(-sign),
            Pace::Turn(sign) => Pace::Turn(-sign),
            Pace::Rest(_) => return None,
        };
        Some(Self { pace, ..self })
    }
}

impl FlatWalk {
    /// The heading and the position at the start, and then after each stride.
    pub fn states(&self) -> impl Iterator<Item = (f64, DVec2)> {
        let after =
            self.strides.iter().scan((self.heading, DVec2::ZERO), |(heading, position), stride| {
                let size = |bare: f64, sign: i8| {
                    f64::from(sign) * if stride.size.is_nan() { bare } else { stride.size }
                };
                match stride.pace {
                    Pace::Draw(sign) | Pace::Move(sign) => {
                        let (sin, cos) = sin_cos_degrees(*heading);
                        *position += DVec2::new(cos, sin) * size(self.length, sign);
                    }
                    Pace::Turn(sign) => *heading += size(self.angle, sign),
                    Pace::Rest(_) => {}
                }
                Some((*heading, *position))
            });
        [(self.heading, DVec2::ZERO)].into_iter().chain(after)
    }
}

impl Turtle {
    /// The walk, in at most this many strides. It is checked against the word's `geometry`.
    pub fn flat_walk(
        &self,
        word: &Word,
        alphabet: &Alphabet,
        geometry: &Geometry,
        most: usize,
    ) -> Result<FlatWalk, Unflat> {
        let mut walk = FlatWalk {
            strides: Vec::new(),
            names: alphabet.letters().iter().map(|letter| letter.name.clone()).collect(),
            heading: (self.start.heading.y.atan2(self.start.heading.x).to_degrees() * 1e9).round()
                / 1e9,
            angle: self.angle,
            length: self.length,
        };
        // The strides that lead to the turtle, and how far it is rolled out of the plane.
        let (mut spine, mut roll, mut branches) = (Vec::<Stride>::new(), 0.0, Vec::new());
        let (mut firsts, mut at) = (Vec::new(), 0);
        for &symbol in word.symbols() {
            let command = &self.commands[symbol as usize];
            let (amount, is_bare) =
                (command.argument(word.values(), at), alphabet.letter(symbol).arity == 0);
            at += usize::from(command.stored);
            let stride = |pace: fn(i8) -> Pace, amount: f64, bare: f64| {
                let is_bare = is_bare && amount.abs() == bare.abs();
                let is_back = if is_bare && bare == 0.0 {
                    command.number.is_sign_negative()
                } else {
                    (amount < 0.0) != (is_bare && bare < 0.0)
                };
                Stride {
                    pace: pace(if is_back { -1 } else { 1 }),
                    size: if is_bare { f64::NAN } else { amount.abs() },
                }
            };
            let ((sin, cos), is_half_turn) = (
                sin_cos_degrees(roll),
                command.rotation(word.values(), at - usize::from(command.stored)) == (0.0, -1.0),
            );
            let stride = match command.action {
                Action::Push => {
                    branches.push((spine.len(), roll));
                    continue;
                }
                Action::Pop => {
                    let (start, outer) = branches.pop().unwrap_or_default();
                    walk.strides.extend(spine.drain(start..).rev().filter_map(Stride::undone));
                    roll = outer;
                    continue;
                }
                Action::Draw => stride(Pace::Draw, amount, self.length),
                Action::Move => stride(Pace::Move, amount, self.length),
                Action::TurnAround => Stride { pace: Pace::Turn(1), size: 180.0 },
                Action::Turn => stride(Pace::Turn, amount * cos.signum(), self.angle),
                Action::Pitch if sin != 0.0 => {
                    stride(Pace::Turn, -amount * sin.signum(), self.angle)
                }
                Action::Pitch if is_half_turn => {
                    roll += 180.0;
                    Stride { pace: Pace::Turn(1), size: 180.0 }
                }
                action => {
                    roll += if action == Action::Roll { amount } else { 0.0 };
                    Stride { pace: Pace::Rest(symbol), size: f64::NAN }
                }
            };
            firsts.extend(command.draws_segment().then_some(walk.strides.len() as u32));
            spine.extend(stride.undone().map(|_| stride));
            walk.strides.push(stride);
            if walk.strides.len() > most {
                return Err(Unflat::TooLong);
            }
        }

        let slack = 1e-4 * geometry.extent().radius() as f32;
        let (mut states, mut passed) = (walk.states(), 0);
        let agrees = firsts.iter().zip(geometry.segments()).all(|(&first, segment)| {
            let skipped = first as usize + 1 - std::mem::replace(&mut passed, first as usize + 2);
            states.nth(skipped).is_some_and(|(_, end)| {
                end.as_vec2().extend(0.0).distance(Vec3::from(segment.end())) <= slack
            })
        });
        drop(states);
        match geometry.segments().iter().any(|segment| segment.end()[2].abs() > slack) {
            true => Err(Unflat::LeavesThePlane),
            false if !agrees || self.library.has_smooth_stems => Err(Unflat::Bends),
            false if walk.strides.len() > most => Err(Unflat::TooLong),
            false => Ok(walk),
        }
    }
}
