//! The things that the turtle can do. `table.rs` says which module asks for which.

use super::event::EventKind;

/// What a module does to the basic state. H, L and U are the turtle's heading, left and up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Nothing,
    Push,
    Pop,
    /// Moves along H, and draws a segment.
    Draw,
    Move,
    /// Like `Draw`, but by three parameters: the distances along -L, -U and H. The word must store
    /// them, so the letter may not have fixed parameters.
    DrawOffset,
    MoveOffset,
    /// Rotates about U.
    Turn,
    /// Rotates about U by 180°, whatever the parameters.
    TurnAround,
    /// Rotates about L.
    Pitch,
    /// Rotates about H.
    Roll,
    /// Rolls until L is horizontal.
    Level,
    SetWidth,
    AddWidth,
    SetColor,
    AddColor,
    /// Draws a sphere whose radius is the argument.
    Sphere,
    /// Draws a sphere as wide as the stem.
    StemSphere,
}

/// What a module does after its [`Action`]. Most alphabets have none of these, and for them the
/// turtle runs a faster loop that never looks for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExtendedAction {
    /// Moves like `Draw` or `DrawOffset`, but draws a span of a tube instead of a segment.
    SmoothStem,
    /// Places a mesh, scaled by one parameter or by three.
    Organ,
    /// Like `Organ`, but as wide as the stem if there are no parameters.
    StemOrgan,
    /// Records the turtle's state for the pass that builds polygons, tubes and patches.
    Event(EventKind),
    /// Records the turtle's pose, for a sensor or a query.
    Probe,
    /// Jumps to a position in world coordinates.
    MoveTo,
    /// Turns to a direction in world coordinates, by the shortest rotation.
    TurnTo,
    /// Like `TurnTo`, but from the frame of the last segment, so that any roll since is undone.
    SetHeading,
    /// Undoes any roll since the last segment.
    Untwist,
    /// Makes the present roll the one that `Untwist` and tropisms keep.
    KeepTwist,
    SetScale,
    MultiplyScale,
    DivideScale,
    /// Saves the scale, and multiplies it by the second parameter, at the start of a sub-L-system.
    EnterSubsystem,
    /// Restores the scale that `EnterSubsystem` saved.
    LeaveSubsystem,
    /// Sets the elasticity of `Dialect::tropism_after_move`, or with no parameter raises it.
    SetElasticityAfterMove,
    /// The first parameter counts among `Dialect::tropisms`, from 1. The second is the amount.
    SetElasticity,
    AddElasticity,
    /// Chooses one of the library's textures by its number, from 1, or else none.
    SetTexture,
    /// Sets the colour of the backs of surfaces, or with no parameter changes it by a step.
    SetBackColor,
}
