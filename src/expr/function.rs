//! Operators and functions. Angles are in degrees.

/// An operator or a built-in function, of one to three numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Negate,
    Not,
    BitNot,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Exp,
    Log,
    Log10,
    Sqrt,
    Abs,
    Floor,
    Ceil,
    Trunc,
    Round,
    Sign,
    /// Rounds to the nearest 32-bit float.
    Single,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    BitAnd,
    BitOr,
    ShiftLeft,
    ShiftRight,
    Atan2,
    AtanRatio,
    Min,
    Max,
    Modulo,
    /// Division that returns the dividend when the divisor is zero.
    GuardedDivide,
    /// The remainder after both operands are truncated to integers.
    WholeRemainder,
    Choose,
    Clamp,
}

use Function::*;

impl Function {
    /// The functions that scenes call by name. One name may have a function for each arity.
    pub const NAMED: &[(&str, Self)] = &[
        ("sin", Sin),
        ("cos", Cos),
        ("tan", Tan),
        ("asin", Asin),
        ("acos", Acos),
        ("atan", Atan),
        ("atan", AtanRatio),
        ("atan2", Atan2),
        ("exp", Exp),
        ("log", Log),
        ("log10", Log10),
        ("sqrt", Sqrt),
        ("abs", Abs),
        ("fabs", Abs),
        ("floor", Floor),
        ("ceil", Ceil),
        ("trunc", Trunc),
        ("round", Round),
        ("sign", Sign),
        ("pow", Power),
        ("min", Min),
        ("max", Max),
        ("mod", Modulo),
        ("fmod", Remainder),
        ("clamp", Clamp),
    ];

    pub fn arity(self) -> usize {
        match self {
            Negate | Not | BitNot | Sin | Cos | Tan | Asin | Acos | Atan | Exp | Log | Log10
            | Sqrt | Abs | Floor | Ceil | Trunc | Round | Sign | Single => 1,
            Choose | Clamp => 3,
            _ => 2,
        }
    }

    /// Computes the function. Arguments beyond its arity are ignored.
    #[inline(always)]
    pub fn apply(self, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Negate => -a,
            Not => f64::from(a == 0.0),
            BitNot => !(a as i64) as f64,
            Sin => sin_cos_degrees(a).0,
            Cos => sin_cos_degrees(a).1,
            Tan => a.to_radians().tan(),
            Asin => a.asin().to_degrees(),
            Acos => a.acos().to_degrees(),
            Atan => a.atan().to_degrees(),
            Exp => a.exp(),
            Log => a.ln(),
            Log10 => a.log10(),
            Sqrt => a.sqrt(),
            Abs => a.abs(),
            Floor => a.floor(),
            Ceil => a.ceil(),
            Trunc => a.trunc(),
            Round => a.round(),
            Sign if a == 0.0 => 0.0,
            Sign => a.signum(),
            Single => f64::from(a as f32),
            GuardedDivide => a / if b == 0.0 { 1.0 } else { b },
            WholeRemainder => a.trunc() % b.trunc(),
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Remainder => a % b,
            Power if b == 2.0 => a * a,
            Power => a.powf(b),
            Less => f64::from(a < b),
            LessOrEqual => f64::from(a <= b),
            Greater => f64::from(a > b),
            GreaterOrEqual => f64::from(a >= b),
            Equal => f64::from(a == b),
            NotEqual => f64::from(a != b),
            And => f64::from((a != 0.0) & (b != 0.0)),
            Or => f64::from((a != 0.0) | (b != 0.0)),
            BitAnd => (a as i64 & b as i64) as f64,
            BitOr => (a as i64 | b as i64) as f64,
            ShiftLeft => a.trunc() * b.trunc().exp2(),
            ShiftRight => (a.trunc() / b.trunc().exp2()).floor(),
            Atan2 => a.atan2(b).to_degrees(),
            AtanRatio => (b / a).atan().to_degrees(),
            Min => a.min(b),
            Max => a.max(b),
            Modulo => a.rem_euclid(b),
            Choose if a != 0.0 => b,
            Choose => c,
            Clamp => a.max(b).min(c),
        }
    }
}

/// Sine and cosine that are exact at right angles, so that a flat figure stays exactly flat.
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let degrees = if degrees.abs() > 1e6 { degrees % 360.0 } else { degrees };
    let quarters = (degrees / 90.0 + 0.5f64.copysign(degrees)) as i64;
    let rest = degrees - quarters as f64 * 90.0;
    let (sin, cos) = rest.to_radians().sin_cos();
    // Exact at 30° too, since conditions compare its sine with 0.5.
    let sin = if rest.abs() == 30.0 { 0.5f64.copysign(rest) } else { sin };
    match quarters & 3 {
        0 => (sin, cos),
        1 => (cos, 0.0 - sin),
        2 => (0.0 - sin, -cos),
        _ => (-cos, sin),
    }
}
